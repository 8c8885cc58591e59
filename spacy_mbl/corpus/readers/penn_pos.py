"""The Penn Treebank's .pos files: word/tag over many lines, with noun chunks in brackets."""

import re
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.detection.roles import ColumnChoices
from spacy_mbl.corpus.readers.rows import Row
from spacy_mbl.corpus.readers.sentence_breaks import blocks, is_final, with_starts
from spacy_mbl.corpus.readers.slashed import cut
from spacy_mbl.corpus.sentence import Reading, Sentence, read_layer
from spacy_mbl.doc.extensions.trees import unescape
from spacy_mbl.io.source import Source

_RULE = re.compile(r"\s*={5,}\s*")  # between paragraphs
_NOTICE = "*x*"
_CHUNK = re.compile(r"(^|\s)\[\s+(\S+/\S+\s+)+\](\s|$)")


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    text = [line for line in lines if not _RULE.fullmatch(line) and not line.startswith(_NOTICE)]
    tokens = [token for line in text for token in line.split() if token not in "[]"]
    marked = any(map(_RULE.fullmatch, lines)) or any(_CHUNK.search(s[:1000]) for s in text)
    return marked and sum("/" in token[1:] for token in tokens) > 0.8 * len(tokens)


def read(source: Source, choices: ColumnChoices) -> Reading:
    if choices:
        raise source.error(None, "a .pos file has no columns to choose from")
    has_chunks = any("[" in line.split() for _, line in source.lines())
    sentences = (_sentence(source, rows, has_chunks) for rows in blocks(_rows(source)))
    return Reading("Penn .pos", "word, tag" + ", chunk" * has_chunks, sentences)


def _rows(source: Source) -> Iterator[Row]:
    """Yield the words' rows, with an empty one where final punctuation ends a sentence."""
    found = with_starts(_words(source), lambda own: (own[0], own[1] == "." or is_final(own[0])))
    for (number, cells), starts in found:
        if starts and cells[2] != "I-NP":
            yield number, []
        yield number, cells


def _words(source: Source) -> Iterator[Row]:
    """Yield each word with its tag and chunk label. A blank line may stand inside a sentence."""
    label, opened, started = "O", 0, False
    for number, line in source.lines():
        if _RULE.fullmatch(line) or line.startswith(_NOTICE):
            yield number, []
            continue
        if not started and line.strip() and "/" not in line and "[" not in line:
            source.pass_title(number, line)
            continue
        for token in line.split():
            started = True
            if token in ("[", "]"):
                if (token == "[") != (label == "O"):
                    raise source.error(number, f"this {token!r} does not pair up with another")
                label, opened = ("B-NP", number) if token == "[" else ("O", 0)
                continue
            word, *tag = cut(token, "/")
            if not tag:
                raise source.error(number, f"{token!r} is not word/tag. For no tag, write word/_.")
            # An annotator who could not decide gave both, as in JJ|VBN.
            yield number, [unescape(word), tag[0].partition("|")[0] or tag[0], label]
            label = "O" if label == "O" else "I-NP"
    if opened:
        raise source.error(opened, "the chunk that starts here is never closed")


def _sentence(source: Source, rows: Sequence[Row], has_chunks: bool) -> Sentence:
    lines = [line for line, _ in rows]
    words, tags, chunks = map(list, zip(*(cells for _, cells in rows), strict=True))
    source.check_length(lines[-1], len(words))
    source.check_words(words, lines)
    layers = {"tag": read_layer(source, "tag", tags, lines)}
    return Sentence(words, layers | ({"chunk": chunks} if has_chunks else {}), lines=lines)

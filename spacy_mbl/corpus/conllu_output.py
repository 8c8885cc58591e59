"""Writing CoNLL-U: anew, or into the lines that a sentence came with."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from spacy_mbl.corpus.conllu import (
    DEPREL,
    FEATS,
    HEAD,
    LEMMA,
    MISC,
    PHONEMES,
    UPOS,
    XPOS,
    split_row,
)
from spacy_mbl.corpus.output import AnnotatedDoc, Block, OutputSentence, plain_cells
from spacy_mbl.corpus.sentence import MISSING, Sentence
from spacy_mbl.io.source import Source

PLACES = {"lemma": LEMMA, "upos": UPOS, "tag": XPOS, "feats": FEATS, "head": HEAD, "dep": DEPREL}
NOTES = {"chunk": "Chunk", "entity": "NER", "phonemes": PHONEMES}  # in MISC
_ESCAPES = str.maketrans(
    {" ": "\\s", "\t": "\\t", "\n": "\\n", "\r": "\\r", "|": "\\p", "\\": "\\\\"}
)
_EMPTY_NODE = re.compile(r"\s*\d+\.\d+\s")


def blocks_of(
    source: Source, sentences: Iterable[Sentence]
) -> Iterator[tuple[Sentence | None, Block]]:
    """Deal a file's lines out to its sentences. Any that are left at the end come with None."""
    lines = source.lines(as_written=True)
    following = next(lines, None)
    for sentence in sentences:
        own, first = [], following[0] if following else 0
        while following and (
            following[0] <= sentence.lines[-1]
            or not following[1].strip()
            or _EMPTY_NODE.match(following[1])
        ):
            own.append(following[1])
            following = next(lines, None)
        yield sentence, Block(own, [line - first for line in sentence.lines])
    if following:
        yield None, Block([following[1], *(text for _, text in lines)], [])


def write(doc: AnnotatedDoc) -> Iterator[str]:
    lengths = [len(sentence.gaps) for sentence in doc.sentences]
    if doc.block is not None and lengths == [len(doc.block.words)] * bool(doc.block.words):
        yield _rewritten(doc.block, doc.sentences, flat_tree=doc.flat_tree)
        return
    for number, sentence in enumerate(doc.sentences, 1):
        comments = ["# newpar"] if sentence.new_paragraph and doc.is_raw else []
        rows, text = _rows(
            sentence, flat_tree=doc.flat_tree, ends_text=doc.is_raw and number == len(lengths)
        )
        yield "\n".join(
            [*comments, f"# sent_id = {doc.number}-{number}", f"# text = {text}", *rows, "\n"]
        )


def _rows(sentence: OutputSentence, *, flat_tree: bool, ends_text: bool) -> tuple[list[str], str]:
    """A sentence's rows, and its text on one line."""
    columns, gaps = sentence.columns, list(sentence.gaps)
    gaps[-1] = " " if ends_text else gaps[-1]
    words, nothing = plain_cells(columns["word"]), ["_"] * len(gaps)
    if flat_tree and "head" not in columns:
        columns = columns | _flat_tree(len(gaps))
    spacing = ["" if gap == " " else _spacing(gap) for gap in gaps]
    tokens = list(map(str.__add__, words, map(" ".__mul__, map(bool, gaps))))
    ranges = {}
    for first, (size, written) in sentence.multiwords.items():
        last, (written,) = first + size - 1, plain_cells([written])
        ranges[first] = "\t".join(
            [f"{first + 1}-{last + 1}", written, *"_" * 7, spacing[last] or "_"]
        )
        spacing[first : last + 1] = [""] * size
        tokens[first : last + 1] = [""] * (size - 1) + [written + " " * bool(gaps[last])]
    if noted := _notes(columns):
        spacing = [
            "|".join(filter(None, notes)) for notes in zip(spacing, *noted.values(), strict=True)
        ]
    labels = (plain_cells(columns.get(name, nothing)) for name in PLACES)
    cells = zip(
        map(str, range(1, len(words) + 1)),
        words,
        *labels,
        nothing,
        plain_cells(spacing),
        strict=True,
    )
    rows = list(map("\t".join, cells))
    for first, row in ranges.items():
        rows[first] = f"{row}\n{rows[first]}"
    return rows, "".join(tokens).rstrip()


def _spacing(gap: str) -> str:
    if not gap:
        return "SpaceAfter=No"
    escaped = (c if c.isprintable() else f"\\u{ord(c):04X}" for c in gap.translate(_ESCAPES))
    return f"SpacesAfter={''.join(escaped)}"


def _notes(columns: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """By its key in MISC, each word's note or ""."""
    return {
        key: [cell and f"{key}=" + cell.replace("|", "\\p") for cell in columns[name]]
        for name, key in NOTES.items()
        if name in columns
    }


def _flat_tree(n_words: int) -> dict[str, list[str]]:
    return {"head": ["0"] + ["1"] * (n_words - 1), "dep": ["root"] + ["dep"] * (n_words - 1)}


def _rewritten(block: Block, sentences: Sequence[OutputSentence], *, flat_tree: bool) -> str:
    """The lines, with the labels that the pipeline gave in place of the old ones."""
    lines = list(block.lines)
    for sentence in sentences:
        rows = [lines[number].split("\t") for number in block.words]
        rows = [row if len(row) == MISC + 1 else split_row("\t".join(row).strip()) for row in rows]
        columns = sentence.columns
        if (
            flat_tree
            and "head" not in columns
            and any(row[HEAD].strip() in MISSING for row in rows)
        ):
            columns = columns | _flat_tree(len(rows))
        for name in filter(lambda name: any(columns.get(name, ())), PLACES):
            for row, cell in zip(rows, plain_cells(columns[name]), strict=True):
                row[PLACES[name]] = cell
        for key, notes in _notes(columns).items():
            for row, note in zip(rows, notes, strict=True):
                kept = [n for n in row[MISC].split("|") if n != "_" and not n.startswith(f"{key}=")]
                row[MISC] = plain_cells(["|".join(filter(None, [*kept, note]))])[0]
        for number, row in zip(block.words, rows, strict=True):
            lines[number] = "\t".join(row)
    ending = [""] if sentences and lines[-1].strip() else []
    return "\n".join([*lines, *ending, ""])

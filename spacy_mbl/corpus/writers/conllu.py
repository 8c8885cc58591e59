"""Writing CoNLL-U: anew, or into the lines that a sentence came with."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from spacy_mbl.corpus.readers.conllu import (
    DEPREL,
    FEATS,
    HEAD,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    split_row,
)
from spacy_mbl.corpus.sentence import MISSING, Sentence
from spacy_mbl.corpus.writers.kernels.conllu import SentenceWriter
from spacy_mbl.corpus.writers.output_words import (
    AnnotatedDoc,
    Block,
    OutputSentence,
    OutputWords,
    plain_cells,
)
from spacy_mbl.io.source import Source

PLACES = {"lemma": LEMMA, "upos": UPOS, "tag": XPOS, "feats": FEATS, "head": HEAD, "dep": DEPREL}
_ESCAPES = str.maketrans(
    {" ": "\\s", "\t": "\\t", "\n": "\\n", "\r": "\\r", "|": "\\p", "\\": "\\\\"}
)
_REQUIRED = re.compile(r"\s*#\s*(sent_id|text)\s*=")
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


def write(docs: Sequence[AnnotatedDoc]) -> Iterator[str]:
    """Yield the CoNLL-U of some Docs. Their sentences are runs of the same words, which one writer
    serves."""
    writer = None
    for doc in docs:
        if (block := doc.block) is not None:
            lengths = [len(sentence.gaps) for sentence in doc.sentences]
            if lengths == [len(block.words)] * bool(block.words):
                yield _missing_comments(doc, block)
                yield _rewritten(block, doc.sentences, flat_tree=doc.flat_tree)
                continue
        for number, (words, part, new_paragraph) in enumerate(doc.sentences, 1):
            if writer is None:
                ends = [d.sentences[-1].part.stop for d in docs if d.is_raw and d.sentences]
                writer = _writer(words, ends, flat_tree=doc.flat_tree)
            if new_paragraph and doc.is_raw:
                yield "# newpar\n"
            yield f"# sent_id = {doc.number}-{number}\n{writer.write(part.start, part.stop)}"


def _writer(words: OutputWords, ends_of_texts: Sequence[int], *, flat_tree: bool) -> SentenceWriter:
    columns, gaps = _as_ud_has(words.columns), list(words.gaps)
    for end in ends_of_texts:
        gaps[end - 1] = " "
    is_flat = flat_tree and "head" not in columns
    labels = [columns.get(name) for name, place in PLACES.items() if place < HEAD or not is_flat]
    notes = list(_notes(columns, words.misc_keys).values())
    return SentenceWriter(columns["word"], labels, notes, gaps, words.multiwords, _spacing, is_flat)


def _as_ud_has(columns: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Return the columns with features in UD's order, and with no space in a tag."""
    changed = dict(columns)
    for name, change in (("feats", _in_order), ("tag", _unspaced)):
        if name in columns:
            own = {cell: change(cell) for cell in {*columns[name]}}
            changed[name] = list(map(own.__getitem__, columns[name]))
    return changed


def _unspaced(tag: str) -> str:
    return "_".join(tag.split())


@lru_cache(maxsize=2**12)
def _in_order(features: str) -> str:
    """Sort a word's features. UD sorts features and their values whatever their case, and spaCy
    puts capitals first."""
    pairs = (feature.partition("=") for feature in features.split("|"))
    ordered = (
        name + mark + ",".join(sorted(values.split(","), key=str.lower))
        for name, mark, values in pairs
    )
    return "|".join(sorted(ordered, key=str.lower))


@lru_cache(maxsize=256)
def _spacing(gap: str) -> str:
    """Return the entry for MISC of any whitespace after a word but one space."""
    return f"SpacesAfter={escaped_spaces(gap)}" if gap else "SpaceAfter=No"


def escaped_spaces(text: str) -> str:
    """Return text with whitespace as a value in MISC."""
    escaped = text.translate(_ESCAPES)
    return "".join(c if c.isprintable() or c > "\uffff" else f"\\u{ord(c):04X}" for c in escaped)


def _notes(columns: Mapping[str, Sequence[str]], keys: Mapping[str, str]) -> dict[str, list[str]]:
    """Return each word's note or "", under each field's key in MISC."""
    return {
        key: [cell and f"{key}=" + cell.replace("|", "\\p") for cell in columns[name]]
        for name, key in keys.items()
        if name in columns
    }


def _flat_tree(n_words: int) -> dict[str, list[str]]:
    return {"head": ["0", *["1"] * (n_words - 1)], "dep": ["root", *["dep"] * (n_words - 1)]}


def _missing_comments(doc: AnnotatedDoc, block: Block) -> str:
    """Return the sent_id and the text that UD asks for, if a sentence came without them."""
    present = {found[1] for found in map(_REQUIRED.match, block.lines) if found}
    if not doc.sentences or len(present) == 2:
        return ""
    words, part, _ = doc.sentences[0]
    comments = {"sent_id": f"# sent_id = {doc.number}-1\n"}
    if "text" not in present:
        forms = words.columns["word"]
        writer = SentenceWriter(forms, [], [], words.gaps, words.multiwords, _spacing, False)
        comments["text"] = writer.write(part.start, part.stop).partition("\n")[0] + "\n"
    return "".join(line for name, line in comments.items() if name not in present)


def _rewritten(block: Block, sentences: Sequence[OutputSentence], *, flat_tree: bool) -> str:
    """Return the lines, with the labels that the pipeline gave in place of the old ones."""
    lines = list(block.lines)
    for sentence in sentences:
        rows = [lines[number].split("\t") for number in block.words]
        rows = [row if len(row) == MISC + 1 else split_row("\t".join(row).strip()) for row in rows]
        columns = _as_ud_has(sentence.columns)
        if block.keeps_tags:
            columns.pop("tag", None)
        if block.keeps_tree and any(row[HEAD].strip() not in MISSING for row in rows):
            columns = {
                name: cells for name, cells in columns.items() if name not in ("head", "dep")
            }
        if (
            flat_tree
            and "head" not in columns
            and any(row[HEAD].strip() in MISSING for row in rows)
        ):
            columns = columns | _flat_tree(len(rows))
        for name in filter(lambda name: any(columns.get(name, ())), PLACES):
            for row, cell in zip(rows, plain_cells(columns[name]), strict=True):
                row[PLACES[name]] = cell if cell.isalnum() else " ".join(cell.split()) or "_"
        for key, notes in _notes(columns, sentence.words.misc_keys).items():
            for row, note in zip(rows, notes, strict=True):
                kept = [n for n in row[MISC].split("|") if n != "_" and not n.startswith(f"{key}=")]
                row[MISC] = plain_cells(["|".join(filter(None, [*kept, note]))])[0]
        for number, row in zip(block.words, rows, strict=True):
            lines[number] = "\t".join(row)
    ending = [""] if sentences and lines[-1].strip() else []
    return "\n".join([*lines, *ending, ""])

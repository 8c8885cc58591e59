"""Reading what is to be annotated, as plain records that are cheap to send to a worker."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spacy.vocab import Vocab

from spacy_mbl.annotating.given_labels import doc_with_labels, with_labels
from spacy_mbl.corpus.formats import READERS, detect_format, list_files
from spacy_mbl.corpus.readers import conllu, docbin, jsonl, text, token_lists
from spacy_mbl.corpus.sentence import Sentence
from spacy_mbl.corpus.writers.conllu import blocks_of
from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.io.source import Source
from spacy_mbl.text.labelled_text import OUTSIDE_PREFIX

FORMATS = ("text", *READERS, "spacy")


class Record(NamedTuple):
    """One Doc: raw text, or the arguments for a Doc of given tokens."""

    text: str | None
    tokens: Mapping[str, Any] | None = None
    meta: str | None = None  # a JSONL line's other keys, as JSON
    block: Sequence[Any] | None = None  # the lines and words of a `Block`
    number: int = 0  # in the whole input, from 1

    @property
    def size(self) -> int:
        """Roughly the number of its words, and a little more for the Doc itself."""
        words = len(self.text or "") // 5 if self.tokens is None else len(self.tokens["words"])
        return words + len(self.meta or "") // 5 + 5


def read_records(
    source: Source,
    format: str | None,
    columns: Mapping[str, Any],
    *,
    paragraphs: bool,
    learned: bool,
    keep_lines: bool,
    keep_labels: bool = False,
) -> Iterator[Record]:
    """Read a file's records. `learned` is whether our tokenizer will get the text. With
    `keep_lines`, a sentence of CoNLL-U brings its lines along. With `keep_labels`, any sentence
    brings all its labels."""
    format = format or detect(source, columns)
    tokens_of = with_labels if keep_labels else _tokens
    if keep_labels and format == "conllu" and conllu.is_plain(source):
        columns = {"tag": "XPOS", **columns}  # a UPOS must not pass for a tag that is given
    if is_raw(source, format, columns):
        yield from read_raw(source, format, paragraphs=paragraphs, learned=learned)
    elif format == "spacy":
        for doc in docbin.read(source, Vocab()):
            tokens = {
                "words": [token.text for token in doc],
                "spaces": [bool(token.whitespace_) for token in doc],
                "sent_starts": [token.is_sent_start for token in doc],
                "tags": [token.tag_ for token in doc],
                "pos": [token.pos_ for token in doc],
                "morphs": [label_of(token, "MORPH") for token in doc],
            }
            yield Record(None, doc_with_labels(doc) if keep_labels else tokens)
    elif format == "conllu" and keep_lines and conllu.is_plain(source):
        for sentence, block in blocks_of(source, READERS[format].read(source, columns).sentences):
            yield Record(None, tokens_of(sentence or Sentence([], {})), block=block[:2])
    else:
        sentences = READERS[format].read(source, columns).sentences
        yield from (Record(None, tokens_of(sentence), sentence.meta) for sentence in sentences)


def read_raw(source: Source, format: str, *, paragraphs: bool, learned: bool) -> Iterator[Record]:
    if format == "jsonl":
        return (Record(raw, meta=meta) for raw, meta in jsonl.read(source, learned=learned))
    return map(Record, text.read(source, paragraphs=paragraphs, learned=learned))


def read_texts(
    path: Path, format: str | None, encoding: str | None, *, paragraphs: bool, learned: bool
) -> Iterator[str]:
    """Yield the texts of a file or a folder that has nothing but raw text."""
    for source in (Source(file, encoding) for file in list_files(path)):
        if not is_raw(source, found := format or detect(source, {}), {}):
            raise source.error(
                None, f"this looks like a corpus ({found}). If it is raw text, give --format text."
            )
        for record in read_raw(source, found, paragraphs=paragraphs, learned=learned):
            yield record.text or ""


def in_batches(records: Iterable[Record], words: int) -> Iterator[list[Record]]:
    """Number records from 1, and yield runs of about so many words. There is always one run."""
    batch: list[Record] = []
    size = 0
    for number, record in enumerate(records, 1):
        if size >= words:
            yield batch
            batch, size = [], 0
        batch.append(Record(*record[:-1], number))
        size += record.size
    yield batch


def sentence_record(sentence: Sentence) -> Record:
    return Record(None, _tokens(sentence))


def _tokens(sentence: Sentence) -> dict[str, Any]:
    layers, length = sentence.layers, len(sentence.words)
    outside = {
        name.removeprefix(OUTSIDE_PREFIX): layers[name]
        for name in layers
        if name.startswith(OUTSIDE_PREFIX)
    }
    return {
        "words": sentence.words,
        "spaces": sentence.spaces or [True] * length,
        "sent_starts": [i == 0 for i in range(length)],
        "tags": layers.get("tag"),
        "pos": layers.get("pos"),
        "morphs": layers.get("morph"),
        "outside": outside,
        "contractions": sentence.contractions,
    }


def detect(source: Source, columns: Mapping[str, Any]) -> str:
    """Return a file's format. Plain text can pass for columns or a lexicon, so those need more
    proof here."""
    format = detect_format(source, columns)
    if columns or format not in ("columns", "lexicon"):
        return format
    lines = [line for _, line in source.sample()]
    return format if lines and READERS[format].is_certain(source, lines) else "text"


def is_raw(source: Source, format: str, columns: Mapping[str, Any]) -> bool:
    """Return whether a file has text, and no tokens."""
    if format == "jsonl":
        return not (source.sample() and (columns or token_lists.has_tokens(source)))
    return format == "text"

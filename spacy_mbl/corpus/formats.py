"""Finding a corpus's files, and the reader for each."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.corpus.detection.roles import ColumnChoices
from spacy_mbl.corpus.detection.unsupported import refuse_foreign
from spacy_mbl.corpus.lexicons import pronunciations
from spacy_mbl.corpus.readers import (
    brackets,
    conllu,
    docbin,
    penn_pos,
    slashed,
    token_lists,
    webanno,
)
from spacy_mbl.corpus.readers import columns as column_files
from spacy_mbl.corpus.sentence import Sentence, make_doc
from spacy_mbl.io.settings import check_choice, check_count
from spacy_mbl.io.source import CorpusError, Source

# In the order in which they are tried.
READERS = {
    "jsonl": token_lists,
    "webanno": webanno,
    "conllu": conllu,
    "brackets": brackets,
    "pos": penn_pos,
    "slashed": slashed,
    "lexicon": pronunciations,
    "columns": column_files,
}
FORMATS = (*READERS, "spacy")
CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")
ABOUT = ("readme", "license", "licence", "copying")  # files that come with a corpus


class CorpusFile(NamedTuple):
    """What a file was taken for, and its Docs: as they are stored, or the sentences of each."""

    source: Source
    description: str
    parts: Iterator[Doc] | Iterator[list[Sentence]]


def list_files(path: Path) -> list[Path]:
    """Return the file itself, or a folder's files by name, without hidden ones and editors'
    backups."""
    if not path.exists():
        raise CorpusError(f"{path}: no such file or folder")
    if not path.is_dir():
        return [path]
    return [
        file
        for child in sorted(path.iterdir())
        if not child.name.startswith((".", "~$"))
        and not child.name.endswith("~")
        and child.name.lower() not in CLUTTER
        for file in list_files(child)
    ]


def detect_format(source: Source, columns: ColumnChoices) -> str:
    if docbin.recognizes(source):
        return "spacy"
    if "phonemes" in columns:
        return "lexicon"
    refuse_foreign(source)
    lines = [line for _, line in source.sample()]
    # A role such as the tag's shows that it is no lexicon, and so does a column of sentences.
    may_be_lexicon = columns.keys() <= {"word"} and not "".join(lines[:1]).endswith(",sentence")
    names = [name for name in READERS if name != "lexicon" or may_be_lexicon]
    return next(name for name in names if READERS[name].recognizes(source, lines))


def read_files(
    vocab: Vocab,
    path: Path,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: ColumnChoices | None = None,
    sentences_per_doc: int = 1,
) -> Iterator[CorpusFile]:
    """Read a file, or each of a folder's. The Docs of a .spacy file stay as they are."""
    check_choice("format", format, (None, *FORMATS))
    check_count("sentences_per_doc", sentences_per_doc, 1)
    for file in list_files(path):
        if file != path and file.stem.lower() in ABOUT:
            continue
        source = Source(file, encoding)
        if (name := format or detect_format(source, columns or {})) == "spacy":
            yield CorpusFile(source, "spaCy's DocBin", docbin.read(source, vocab))
            continue
        reading = READERS[name].read(source, columns or {})
        if reading.fault is not None:
            raise reading.fault
        description = f"{reading.format}, {source.encoding}; {reading.roles}"
        yield CorpusFile(source, description, _join(reading.sentences, sentences_per_doc))


def read_docs(vocab: Vocab, path: Path, **settings: Any) -> Iterator[Doc]:
    """Yield the annotated Docs of a file or folder. The settings are those of `read_files`."""
    empty = True
    for file in read_files(vocab, path, **settings):
        for part in file.parts:
            empty = False
            yield as_doc(vocab, part)
    if empty:
        raise CorpusError(f"{path}: it holds no sentences")


def as_doc(vocab: Vocab, part: Doc | Sequence[Sentence]) -> Doc:
    return part if isinstance(part, Doc) else make_doc(vocab, part)


def _join(sentences: Iterator[Sentence], size: int) -> Iterator[list[Sentence]]:
    for _, alike in groupby(sentences, lambda s: (s.span_layers(), s.heads is None)):
        while some := list(islice(alike, size)):
            yield some

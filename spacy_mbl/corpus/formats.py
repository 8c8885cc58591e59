"""Finding a corpus's files, and the reader for each."""

from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.corpus import brackets, conllu, conllu_output, docbin, jsonl, lexicon, slashed
from spacy_mbl.corpus import columns as column_files
from spacy_mbl.corpus.roles import ColumnChoices
from spacy_mbl.corpus.sentence import Sentence, make_doc
from spacy_mbl.io.settings import check_choice, check_count
from spacy_mbl.io.source import CorpusError, Source

# In the order in which they are tried.
READERS = {
    "conllu": conllu,
    "brackets": brackets,
    "slashed": slashed,
    "lexicon": lexicon,
    "columns": column_files,
}
WRITERS = {"conllu": conllu_output, "columns": column_files, "jsonl": jsonl, "brackets": brackets}
FORMATS = (*READERS, "spacy")
CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")


def list_files(path: Path) -> list[Path]:
    """The file itself, or a folder's files by name, without hidden ones and editors' backups."""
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


def detect_format(source: Source) -> str:
    if docbin.recognizes(source):
        return "spacy"
    lines = [line for _, line in source.sample()]
    return next(name for name, reader in READERS.items() if reader.recognizes(source, lines))


def read_docs(
    vocab: Vocab,
    path: Path,
    *,
    format: str | None = None,
    encoding: str | None = None,
    columns: ColumnChoices | None = None,
    sentences_per_doc: int = 1,
) -> Iterator[Doc]:
    """The annotated Docs of a file or folder. Those of a .spacy file stay as they are."""
    check_choice("format", format, (None, *FORMATS))
    check_count("sentences_per_doc", sentences_per_doc, 1)
    empty = True
    for file in list_files(path):
        source = Source(file, encoding)
        name = format or detect_format(source)
        if name == "spacy":
            docs = docbin.read(source, vocab)
        else:
            docs = _join(vocab, READERS[name].read(source, columns or {}), sentences_per_doc)
        for doc in docs:
            empty = False
            yield doc
    if empty:
        raise CorpusError(f"{path}: it holds no sentences")


def _join(vocab: Vocab, sentences: Iterator[Sentence], size: int) -> Iterator[Doc]:
    for _, alike in groupby(sentences, Sentence.span_layers):
        while some := list(islice(alike, size)):
            yield make_doc(vocab, some)

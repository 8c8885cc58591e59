"""The entry point `spacy_mbl.Corpus.v1`. It stays light, as the factories do."""

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from spacy.attrs import MORPH, POS, TAG
from spacy.language import Language
from spacy.training import Example
from spacy.util import registry


@registry.readers("spacy_mbl.Corpus.v1")  # type: ignore[untyped-decorator]
def create_corpus(
    path: str | Path | None,
    format: str | None = None,
    encoding: str | None = None,
    columns: dict[str, int | str] | None = None,
    sentences_per_doc: int = 1,
    limit: int = 0,
    gold_tags: bool = False,
) -> Callable[[Language], Iterator[Example]]:
    """Read a file or folder as Examples with gold tokens. docs/formats.md has the settings."""

    def read(nlp: Language) -> Iterator[Example]:
        from spacy_mbl.corpus.formats import read_docs
        from spacy_mbl.doc.batch import bare_copy

        if path is None:
            raise ValueError("The corpus has no path. Give --paths.train and --paths.dev.")
        docs = read_docs(
            nlp.vocab,
            Path(path),
            format=format,
            encoding=encoding,
            columns=columns,
            sentences_per_doc=sentences_per_doc,
        )
        for reference in islice(docs, limit or None):
            yield Example(bare_copy(reference, (TAG, POS, MORPH) if gold_tags else ()), reference)

    return read

"""The entry point `spacy_mbl.Corpus.v1`. It stays light, as the factories do."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from spacy.attrs import MORPH, POS, TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_mbl.io.settings import check_choice


class CorpusReader:
    """Called with a pipeline, it yields Examples. Our own learners need only the gold Docs.

    It is no dataclass, since spaCy's check of a config would turn that into a dict.
    """

    def __init__(
        self,
        path: str | Path | None,
        settings: Mapping[str, Any],
        limit: int,
        gold_tags: bool,
        part: str,
    ) -> None:
        self.part = part
        self.path, self.settings, self.limit, self.gold_tags = path, settings, limit, gold_tags

    def __call__(self, nlp: Language) -> Iterator[Example]:
        from spacy_mbl.doc.batch import bare_copy

        kept = (TAG, POS, MORPH) if self.gold_tags else ()
        for reference in self.docs(nlp.vocab):
            yield Example(bare_copy(reference, kept), reference)

    def docs(self, vocab: Vocab) -> Iterator[Doc]:
        from spacy_mbl.corpus.formats import read_docs

        if self.path is None:
            raise ValueError("The corpus has no path. Give --paths.train and --paths.dev.")
        if not (path := Path(self.path)).exists():
            from spacy_mbl.corpus.public.fetching import public_corpus

            path = public.require(self.part) if (public := public_corpus(path)) else path
        return islice(read_docs(vocab, path, **self.settings), self.limit or None)


@registry.readers("spacy_mbl.Corpus.v1")  # type: ignore[untyped-decorator]
def create_corpus(
    path: str | Path | None,
    format: str | None = None,
    encoding: str | None = None,
    columns: dict[str, int | str] | None = None,
    sentences_per_doc: int = 1,
    limit: int = 0,
    gold_tags: bool = False,
    part: str = "train",
) -> Callable[[Language], Iterator[Example]]:
    """Read a file or folder as Examples with gold tokens. docs/formats.md has the settings."""
    check_choice("part", part, ("train", "dev", "test"))
    settings = {
        "format": format,
        "encoding": encoding,
        "columns": columns,
        "sentences_per_doc": sentences_per_doc,
    }
    return CorpusReader(path, settings, limit, gold_tags, part)

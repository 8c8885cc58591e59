"""Reading a corpus so that each token keeps its file and line, and finding items in it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Span, Token
from spacy.vocab import Vocab

from spacy_mbl.corpus.formats import as_doc, read_files
from spacy_mbl.doc.multiwords import multiwords
from spacy_mbl.io.source import CorpusError

PLACE = "mbl_place"  # in a Doc's `user_data`: its file, and its tokens' lines if it has any


def read_placed(vocab: Vocab, path: Path, **settings: Any) -> list[Doc]:
    """Read a corpus so that its tokens know their places. The settings are those of
    `read_files`."""
    docs = []
    for file in read_files(vocab, path, **settings):
        for part in file.parts:
            lines = (
                [] if isinstance(part, Doc) else [n for sentence in part for n in sentence.lines]
            )
            docs.append(as_doc(vocab, part))
            docs[-1].user_data[PLACE] = (file.source.name, lines)
    if not docs:
        raise CorpusError(f"{path}: it holds no sentences")
    return docs


def place_of(token: Token) -> tuple[str, int | None]:
    file, lines = token.doc.user_data[PLACE]
    return file, lines[token.i] if lines else None


def sentence_of(token: Token) -> Span:
    return token.sent if token.doc.has_annotation("SENT_START") else token.doc[:]


class Numbering:
    """The words and characters of some Docs, as a learner that is given them counts."""

    def __init__(self, docs: Sequence[Doc]) -> None:
        self.docs = docs

    @cached_property
    def words(self) -> list[Token]:
        return [token for doc in self.docs for token in doc if not token.is_space]

    def word_at(self, character: int) -> int:
        """Return the word that has a character. For a multiword token, that is its first."""
        return bisect_right(self._ends, character)

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(size for doc in self.docs for size in _written_sizes(doc)))


def _written_sizes(doc: Doc) -> Iterator[int]:
    texts = [token.text for token in doc]
    for start, end, written, *_ in multiwords(doc):
        texts[start:end] = [written] + [""] * (end - start - 1)
    return (sum(map(len, texts[token.i].split())) for token in doc if not token.is_space)

"""A corpus of labelled words as columns of numbers. Docs would take ten times the room and time."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Bools, Ints
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.user_data import GIVEN_ARCS, TREEBANK
from spacy_mbl.text.labelled_text import DEP, HEAD

DOC_ARGUMENTS = {"ORTH": "words", "TAG": "tags", "POS": "pos", "MORPH": "morphs", "LEMMA": "lemmas"}
_GOES_WITH = np.uint64(get_string_id("goeswith"))


class Written(NamedTuple):
    """How the tokens of one Doc stand in its text."""

    tokens: list[str]
    gaps: list[str]  # after each
    marks: list[int]  # whether each starts a sentence: 1 yes, -1 no, 0 not known
    paragraphs: Sequence[int]  # the tokens that start one
    multiwords: Sequence[tuple[int, int, str, Sequence[str]]]  # start, end, written form, words


class Extras(NamedTuple):
    """What a treebank adds to a Doc's `user_data`."""

    treebank: Mapping[str, Any] | None
    contractions: Sequence[tuple[int, int, str]]


@dataclass(frozen=True)
class WordCorpus(Sequence[Doc]):
    """A compact stand-in for a list of Docs with no spans, which makes one only if
    asked to.

    `columns` has, for each of DOC_ARGUMENTS and for HEAD and DEP, the distinct strings and the
    number of each token's.
    """

    vocab: Vocab
    columns: Mapping[str, tuple[Sequence[str], Ints]]
    spaces: Bools
    sent_starts: NDArray[np.int8]
    starts: Ints  # of the Docs
    extras: Sequence[Extras]

    def __len__(self) -> int:
        return len(self.extras)

    @overload
    def __getitem__(self, number: int) -> Doc: ...
    @overload
    def __getitem__(self, number: slice) -> list[Doc]: ...
    def __getitem__(self, number: int | slice) -> Doc | list[Doc]:
        if isinstance(chosen := range(len(self))[number], range):
            return [self[n] for n in chosen]
        part, (treebank, contractions) = self._part(chosen), self.extras[chosen]
        given: dict[str, Any] = {
            name: self.strings(attr, part)
            for attr, name in DOC_ARGUMENTS.items()
            if attr in self.columns
        }
        given["sent_starts"] = (self.sent_starts[part] > 0).tolist()
        doc = Doc(self.vocab, spaces=self.spaces[part].tolist(), **given)
        records: dict[Any, Any] = {TREEBANK: treebank, CONTRACTIONS: contractions}
        if any(heads := self.strings(HEAD, part)):
            records[GIVEN_ARCS] = [heads, self.strings(DEP, part)]
        doc.user_data.update({key: value for key, value in records.items() if value})
        return doc

    def strings(self, attr: str, part: slice = slice(None)) -> list[str]:
        names, numbers = self.column(attr)
        if part == slice(None):
            return list(np.array(names, object)[numbers].tolist())
        return list(map(names.__getitem__, numbers[part].tolist()))

    def counts(self, attr: str) -> Counter[str]:
        """Count an attribute's values, apart from ""."""
        names, numbers = self.column(attr)
        counts = zip(names, np.bincount(numbers, minlength=len(names)).tolist(), strict=True)
        return Counter({name: n for name, n in counts if name and n})

    def have(self, attr: str) -> Bools:
        """Return whether each Doc has any value of an attribute."""
        names, numbers = self.column(attr)
        is_label = np.fromiter(map(bool, names), np.bool_)
        return np.logical_or.reduceat(is_label[numbers], self.starts[:-1])

    def written(self) -> Iterator[Written]:
        for number, (treebank, contractions) in enumerate(self.extras):
            tokens = self.strings("ORTH", part := self._part(number))
            yield Written(
                tokens,
                list(map(" ".__mul__, self.spaces[part].tolist())),
                self.sent_starts[part].tolist(),
                treebank["paragraphs"] if treebank else (),
                [(start, end, text, tokens[start:end]) for start, end, text in contractions],
            )

    def column(self, attr: str) -> tuple[Sequence[str], Ints]:
        return self.columns.get(attr) or ([""], np.zeros(len(self.spaces), np.int32))

    def _part(self, number: int) -> slice:
        return slice(*self.starts[number : number + 2].tolist())


# The rest answer alike for Docs and for a `WordCorpus`.


def count_tokens(docs: Sequence[Doc]) -> int:
    return len(docs.spaces) if isinstance(docs, WordCorpus) else sum(map(len, docs))


def annotated(docs: Sequence[Doc], attr: str) -> Sequence[Doc]:
    """Return the Docs in which any token has the attribute."""
    if not isinstance(docs, WordCorpus):
        return [doc for doc in docs if doc.has_annotation(attr)]
    wanted = docs.have(attr)
    return docs if wanted.all() else [docs[n] for n in np.flatnonzero(wanted).tolist()]


def treebank_records(docs: Sequence[Doc]) -> list[Mapping[str, Any] | None]:
    if isinstance(docs, WordCorpus):
        return [extras.treebank for extras in docs.extras]
    return [doc.user_data.get(TREEBANK) for doc in docs]


def typo_lemmas(docs: Sequence[Doc]) -> set[tuple[str, str]]:
    """Return the parts of wrongly split words, each with a lemma that is not its own but the whole
    word's. The relation `goeswith` marks them."""
    found = set()
    for number, record in enumerate(treebank_records(docs)):
        places = list((record or {}).get("typos", ()))
        if record is None and made_docs(docs):
            marked = np.flatnonzero(docs[number].to_array("DEP") == _GOES_WITH).tolist()
            places = [*marked, *(docs[number][i].head.i for i in marked)]
        if places:
            doc = docs[number]
            found |= {(doc[i].text, doc[i].lemma_) for i in places}
    return {(word, lemma) for word, lemma in found if len(lemma) > len(word)}


def made_docs(docs: Sequence[Doc]) -> Sequence[Doc]:
    """Return the Docs that may have spans or pronunciations."""
    return () if isinstance(docs, WordCorpus) else docs

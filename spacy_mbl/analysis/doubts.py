"""Choosing the sentences whose labels would teach a pipeline most for the words that they cost."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import prod
from typing import Generic, NamedTuple, TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Token

from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.corpus.writers.proofreading import note, sentences_to_check
from spacy_mbl.doc.extension_registry import sentences_or_whole
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.taggers import HasDoubts, SetsTags

Payload = TypeVar("Payload")

OVERHEAD = 3  # words; what it costs to turn to another sentence
SHORTLIST = 20  # times as many words as are wanted are held, of a text of any length
DOUBTFUL = 0.1  # a word with this much doubt gets a note, as does each sentence's least sure


class Doubtful(NamedTuple):
    """A sentence's length, and for each of its words in lower case, the chance that it is wrong."""

    size: int
    doubts: Mapping[str, float]

    @classmethod
    def of(cls, words: Sequence[Token], doubts: Sequence[float]) -> "Doubtful":
        """Describe some words of a Doc, whose tokens have these `doubts`."""
        ranked = sorted((doubts[word.i], word.text.lower()) for word in words)
        return cls(len(words), {word: doubt for doubt, word in ranked})

    def worth(self, chosen: Mapping[str, int]) -> float:
        """Return the expected errors per word. A word counts half as much each time it has been
        chosen."""
        errors = sum(doubt * 0.5 ** chosen.get(word, 0) for word, doubt in self.doubts.items())
        return errors / (self.size + OVERHEAD)


class Shortlist(Generic[Payload]):
    """Takes any number of sentences, and gives the best that have `n_words` between them."""

    def __init__(self, n_words: int) -> None:
        self.n_words = n_words
        self._held: list[tuple[float, int, Doubtful, Payload]] = []  # a heap, the least worth first
        self._texts: set[tuple[str, ...]] = set()
        self._n_seen = self._n_held = 0

    def offer(self, sentence: Doubtful, payload: Payload) -> None:
        """Consider a sentence, unless one with the same words is held already."""
        if (text := tuple(sorted(sentence.doubts))) in self._texts:
            return
        self._texts.add(text)
        self._n_seen, self._n_held = self._n_seen + 1, self._n_held + sentence.size
        heapq.heappush(self._held, (sentence.worth({}), -self._n_seen, sentence, payload))
        while self._n_held - self._held[0][2].size >= SHORTLIST * self.n_words:
            dropped = heapq.heappop(self._held)[2]
            self._n_held -= dropped.size
            self._texts.remove(tuple(sorted(dropped.doubts)))

    def best(self) -> Iterator[Payload]:
        """Yield the best sentences, chosen greedily. A sentence's worth only falls, so it is worked
        out anew when it comes up."""
        queue = sorted((-worth, -number, own, its) for worth, number, own, its in self._held)
        chosen, n_words = Counter[str](), 0
        while queue and n_words < self.n_words:
            before, number, sentence, payload = heapq.heappop(queue)
            if (now := -sentence.worth(chosen)) > before:
                heapq.heappush(queue, (now, number, sentence, payload))
                continue
            chosen.update(sentence.doubts.keys())
            n_words += sentence.size
            yield payload


def judges_of(nlp: Language) -> list[HasDoubts]:
    """Return the components whose doubts count: the last tagger, and any parser."""
    others = [pipe for pipe in pipes_of(nlp, HasDoubts) if not isinstance(pipe, SetsTags)]
    if not (judges := [*pipes_of(nlp, SetsTags)[-1:], *others]):
        raise ValueError(
            "Doubt is measured by a tagger's or a parser's confidence, and the pipeline has no "
            "tagger and no parser."
        )
    return judges


def least_sure(
    docs: Iterable[Doc], judges: Sequence[HasDoubts], fields: Sequence[Field], n_words: int
) -> list[str]:
    """Return the CoNLL-U of the chosen sentences, the most worth first."""
    shortlist = Shortlist[str](n_words)
    for doc in docs:
        notes: dict[int, list[tuple[str, float]]] = {}
        for judge in judges:
            doubts = doubts_in(doc, [judge])
            noted = {i for i, doubt in enumerate(doubts) if doubt >= DOUBTFUL}
            for sentence in filter(None, sentences_or_whole(doc)):
                noted.add(
                    max(reversed(range(sentence.start, sentence.end)), key=doubts.__getitem__)
                )
            for i in noted:
                notes.setdefault(i, []).extend(judge.alternatives_for(doc[i])[:2])
        written = {i: note(alternatives) for i, alternatives in notes.items()}
        doubts = doubts_in(doc, judges)
        for conllu, words in sentences_to_check(doc, fields, written):
            shortlist.offer(Doubtful.of(words, doubts), conllu)
    return list(shortlist.best())


def doubts_in(doc: Doc, judges: Sequence[HasDoubts]) -> list[float]:
    """Return the chance that any of the judges is wrong, for each token of a Doc that they have
    just annotated."""
    rows = zip(doc, *(judge.confidences(doc) for judge in judges), strict=True)
    return [0 if token.is_space else 1 - prod(sure) for token, *sure in rows]

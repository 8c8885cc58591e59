"""Lexical probabilities, for the taggers that start from them: relaxation, HMM and network.

A forest over the word alone guesses the tags of any word. For a known word, the guess counts as
less than one more use of it, so its likeliest tag stays its commonest.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.state import State
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.tagging.given import narrowed
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.models.base import TaggingModel
from spacy_mbl.tasks.tagging.models.forest import ForestTagging
from spacy_mbl.tasks.tagging.settings import CandidateSettings, TaggerSettings

GUESS_WEIGHT = 0.95
PROPOSED = 24  # tags that the guesser weighs

WithCandidates = TypeVar("WithCandidates", bound=CandidateSettings)


class CandidateModel(TaggingModel[WithCandidates]):
    """A method that starts from each word's candidate tags, with their lexical probabilities."""

    def __init__(self, settings: WithCandidates, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.width = settings.candidates
        guessing = TaggerSettings(
            word_trees=settings.word_trees, candidates=max(PROPOSED, self.width)
        )
        self.guesser = ForestTagging(guessing, columns, lexicon)

    def stacks(self) -> Mapping[str, Stack]:
        return {"guesser": self.guesser.stack}

    def guess(self, words: Sequence[str], table: Ints) -> Ranking:
        return Ranking(*self.guesser.analyse(words, table)[1:])

    def blend(self, words: Sequence[str], table: Ints, *, guess_known: bool = True) -> Ranking:
        """Return the guess and the lexicon's counts together, with all of the candidates."""
        labels, probs = self.guess(words, table)
        probs *= GUESS_WEIGHT
        for row, counts in enumerate(map(self.lexicon.counts.get, words)):
            if counts:
                probs[row] *= guess_known
                mixed = dict(zip(labels[row].tolist(), probs[row].tolist(), strict=True))
                mixed |= {label: n + mixed.get(label, 0) for label, n in sorted(counts.items())}
                best = sorted(mixed.items(), key=lambda item: -item[1])[: labels.shape[1]]
                labels[row, : len(best)], probs[row, : len(best)] = zip(*best, strict=True)
        return Ranking(labels, probs / probs.sum(axis=1, keepdims=True))

    def narrow(self, ranking: Ranking) -> Ranking:
        """Keep the best candidate, and the next few that reach the cutoff."""
        labels, probs = ranking.labels[:, : self.width], ranking.probs[:, : self.width]
        probs = np.where((probs >= self.settings.cutoff) | (probs == probs[:, :1]), probs, 0)
        return Ranking.of(labels, probs / probs.sum(axis=1, keepdims=True))

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        return self.narrow(self.blend(words, table))

    def unpack_analysed(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        return Ranking.unpack(packed, [n_words, self.width], len(self.tags))

    def candidates(self, sentences: Sentences) -> Ranking:
        ranking = Ranking(*sentences.analysed[:2]).take(sentences.sequences.rows)
        return narrowed(ranking, sentences, self.fitting) if sentences.tokens.layers else ranking

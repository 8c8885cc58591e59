"""Lexical probabilities, for the taggers that start from them: relaxation, HMM and network.

A forest over the word alone guesses the tags of any word. For a known word, the guess counts as
less than one more use of it, so its likeliest tag stays its commonest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.options import check_number
from spacy_mbl.core.storage import State, unpack_ranking
from spacy_mbl.tasks.presets import check_forest
from spacy_mbl.tasks.tagging.forest import ForestTagging, check_word_trees
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.model import Settings, TaggingModel, Words
from spacy_mbl.tasks.templates import Feature, share_features
from spacy_mbl.tasks.windows import Windows

GUESS_WEIGHT = 0.95
PROPOSED = 24  # tags that the guesser weighs
SMOOTHING = 2.0


@dataclass(frozen=True)
class LexicalSettings(Settings):
    word_trees: Sequence[str] = ()
    candidates: int = 8
    cutoff: float = 0.001

    def __post_init__(self) -> None:
        super().__post_init__()
        check_forest(self.candidates, SMOOTHING, cutoff=self.cutoff)
        check_number("candidates", self.candidates, 2, 50)
        check_word_trees(self.word_trees)

    def features(self) -> list[Feature]:
        return share_features(self.word_trees)[0]


class LexicalModel(TaggingModel):
    def __init__(self, settings: LexicalSettings, windows: Windows[str], lexicon: Lexicon) -> None:
        self.labels = windows.labels
        self.lexicon = lexicon
        self.width, self.cutoff = settings.candidates, settings.cutoff
        self.guesser = ForestTagging(
            windows,
            lexicon,
            [settings.word_trees],
            width=max(PROPOSED, self.width),
            smoothing=SMOOTHING,
        )

    def guess(self, words: Sequence[str], table: Ints) -> Ranking:
        return Ranking(*self.guesser.describe(words, table)[1:])

    def blend(self, words: Sequence[str], table: Ints) -> Ranking:
        """The guess and the lexicon's counts together, with all of the candidates."""
        labels, probs = self.guess(words, table)
        probs *= GUESS_WEIGHT
        for row, counts in enumerate(map(self.lexicon.counts.get, words)):
            if counts:
                mixed = dict(zip(labels[row].tolist(), probs[row].tolist(), strict=True))
                mixed |= {label: n + mixed.get(label, 0) for label, n in sorted(counts.items())}
                best = sorted(mixed.items(), key=lambda item: -item[1])[: labels.shape[1]]
                labels[row, : len(best)], probs[row, : len(best)] = zip(*best, strict=True)
        return Ranking(labels, probs / probs.sum(axis=1, keepdims=True))

    def narrow(self, ranking: Ranking) -> Ranking:
        labels, probs = ranking.labels[:, : self.width], ranking.probs[:, : self.width]
        probs = np.where((probs >= self.cutoff) | (probs == probs[:, :1]), probs, 0)
        return Ranking.of(labels, probs / probs.sum(axis=1, keepdims=True))

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        return self.narrow(self.blend(words, table))

    def read_described(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        return unpack_ranking(packed[0], packed[1], [n_words, self.width], len(self.labels))

    @staticmethod
    def candidates(words: Words) -> Ranking:
        return Ranking(*words.described[:2]).take(words.sequences.rows)

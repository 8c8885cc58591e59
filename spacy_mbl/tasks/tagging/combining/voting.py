"""The voting methods, and the counts of the voters' held-out suggestions that they rest on."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Ints, Keys, Ranking
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.arrays.symbols import FIRST, Symbols, distinct_rows
from spacy_mbl.learners.memory.casebase import CaseBase

SAME_TAG_SET = 0.9  # the share of a voter's suggestions that must be tags of the corpus
TIE = 1e-6  # what a voter's accuracy counts in a tie


class VoteCounts:
    """How often each pattern of suggestions came with each right tag.

    A suggestion is a feature value in its voter's own symbols. Below FIRST, the voter
    abstains. These have an item per voter:

    - `confusions`, (suggestions, tags): p(tag | suggestion)
    - `meanings`, (suggestions,): the tag that each stands for, or -1
    - `precisions`, (suggestions,); `recalls`, (tags,); and `accuracies`
    """

    def __init__(
        self, cases: CaseBase, suggestions: Sequence[Symbols[str]], tags: Symbols[str]
    ) -> None:
        self.cases = cases = cases.merged()
        self.n_tags = len(tags)
        totals = np.bincount(cases.labels, cases.weights, self.n_tags)
        self.prior = (totals + 1) / (totals + 1).sum()
        self.confusions: list[Doubles] = []
        self.meanings: list[Ints] = []
        self.precisions: list[Doubles] = []
        self.recalls: list[Doubles] = []
        self.accuracies: list[float] = []
        for votes, symbols in zip(cases.values.T, suggestions, strict=True):
            counts = self._count(votes, FIRST + len(symbols))
            meanings = np.append(np.full(FIRST, -1, np.int32), tags.encode(symbols.symbols))
            uses = counts.sum(axis=1)
            has_other_tag_set = uses[meanings >= 0].sum() < SAME_TAG_SET * uses[FIRST:].sum()
            if has_other_tag_set:
                meanings[FIRST:] = np.where(uses, counts.argmax(axis=1), -1)[FIRST:]
            right = counts[np.arange(len(counts)), meanings] * (meanings >= 0)
            self.confusions.append((counts + self.prior) / (uses[:, None] + 1))
            self.meanings.append(meanings)
            self.precisions.append(right / uses.clip(1))
            right_by_tag = np.bincount(meanings + 1, right, self.n_tags + 1)[1:]
            self.recalls.append(right_by_tag / totals.clip(1))
            self.accuracies.append(right.sum() / max(totals.sum(), 1))
        self._pairs: dict[tuple[int, int], tuple[KeyTable, Doubles]] = {}

    def rank(self, method: str, votes: Ints, width: int) -> Ranking:
        """Rank each word's tags by a voting method. The probabilities are shares of the vote."""
        rows, firsts = distinct_rows(votes)
        scores = sum(
            (given for _, given in self.votes_given(method, votes[firsts])), TIE**2 * self.prior
        )
        for _, given in self.votes_given("total_precision", votes[firsts]):
            scores += TIE * given
        return Ranking.of_classes(scores / scores.sum(axis=1, keepdims=True), width).take(rows)

    def votes_given(self, method: str, votes: Ints) -> Iterator[tuple[tuple[int, ...], Doubles]]:
        """Yield each voter or pair of voters, and what it gives each tag of each case."""
        if method == "tag_pair":
            for pair in combinations(range(votes.shape[1]), 2):
                yield pair, self._pair(pair, votes)
            return
        for voter, suggested in enumerate(votes.T):
            meant = self.meanings[voter][suggested][:, None]
            chosen = meant == np.arange(self.n_tags)
            if method in ("majority", "total_precision"):
                yield (voter,), chosen * (1.0 if method == "majority" else self.accuracies[voter])
                continue
            given = chosen * self.precisions[voter][suggested][:, None]
            if method == "precision_recall":
                suggested_tags = np.zeros((len(votes), self.n_tags + 1), np.bool_)
                for meanings, others in zip(self.meanings, votes.T, strict=True):
                    suggested_tags[np.arange(len(votes)), meanings[others]] = True
                passed_over = suggested_tags[:, :-1] & ~chosen & (meant >= 0)
                given += passed_over * (1 - self.recalls[voter])
            yield (voter,), given

    def _pair(self, pair: tuple[int, int], votes: Ints) -> Doubles:
        if pair not in self._pairs:
            seen = KeyTable()
            counts = self._count(seen.intern(_keys(self.cases.values, pair))[0], len(seen) + 1)
            self._pairs[pair] = (seen, counts / counts.sum(axis=1, keepdims=True).clip(1))
        seen, shares = self._pairs[pair]
        rows = seen.get(_keys(votes, pair))
        singly = sum(self.confusions[voter][votes[:, voter]] for voter in pair) / 2
        return np.where(rows[:, None] >= 0, shares[rows], singly)

    def _count(self, rows: Ints, n_rows: int) -> Doubles:
        counts = np.zeros((n_rows, self.n_tags))
        np.add.at(counts, (rows, self.cases.labels), self.cases.weights)
        return counts


def _keys(votes: Ints, pair: tuple[int, int]) -> Keys:
    one, other = votes[:, pair].T.astype(np.uint64)
    return np.asarray(one << np.uint64(32) | other)

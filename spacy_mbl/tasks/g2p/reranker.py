"""Judging whole pronunciations, which a letter's window cannot do.

Each n-gram model sees a pronunciation through a view, and reads it forwards or backwards. One
weight for the letters' own score and one per order of each model are fitted on held-out words.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spacy_mbl.decoding.kernels.viterbi import likeliest
from spacy_mbl.decoding.ngrams import END, NGrams
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import (
    Bools,
    Doubles,
    Floats,
    Indices,
    Ints,
    Ranking,
    runs_from,
    starts_of,
)
from spacy_mbl.learners.loglinear import fit_choices
from spacy_mbl.learners.symbols import FIRST, Symbols, distinct_rows
from spacy_mbl.tasks.g2p.letters import LetterColumns
from spacy_mbl.tasks.g2p.writing import BACKWARD, VIEWS

LETTERS = "letters"
PENALTY = 10.0


@dataclass(frozen=True)
class Paths:
    """Labellings of words, end to end: a label for each letter."""

    letters: Ints  # (letters,): their codes
    labels: Ints  # (letters,)
    starts: Ints  # of the labellings


@dataclass(frozen=True)
class Hypotheses:
    """The likeliest labellings of some words by their letters alone, each word's best first."""

    paths: Paths
    firsts: Ints  # (words + 1,): where each word's paths start
    logs: Doubles  # (paths,): of the product of each path's letters' probabilities

    @classmethod
    def of(
        cls, letters: Ints, starts: Ints, ranking: Ranking, size: int, least: float
    ) -> "Hypotheses":
        labels, n_paths, logs = likeliest(*ranking, starts, size, least)
        lengths = np.repeat(np.diff(starts), n_paths)
        places = runs_from(np.repeat(starts[:-1], n_paths), lengths)
        return cls(Paths(letters[places], labels, starts_of(lengths)), starts_of(n_paths), logs)


class Reranker(Stored):
    """N-gram models of whole pronunciations. `orders` has each one's name and its n.

    `weights` has one for the letters' own score, and then one per order of each model.
    """

    def __init__(
        self,
        orders: Mapping[str, int],
        smoothing: float,
        columns: LetterColumns,
        labels: Symbols[str],
    ) -> None:
        self.symbols: dict[str, Symbols[str]] = {
            name.removesuffix(BACKWARD): Symbols(first=END + 1) for name in sorted(orders)
        }
        self.models = {
            name: NGrams(n, self.symbols[name.removesuffix(BACKWARD)], smoothing)
            for name, n in sorted(orders.items())
        }
        self.columns = columns
        self.labels = labels
        self.weights = np.zeros(1 + sum(orders.values()), np.float32)
        self.weights[0] = 1

    def add(self, paths: Paths, *, sign: int = 1) -> None:
        for name, sequences in self._view(paths, grow=True).items():
            self.models[name].add(*sequences, sign=sign)

    def terms(self, hypotheses: Hypotheses) -> Floats:
        """A row per weight, and a column per hypothesis."""
        return np.concatenate([*self._terms(hypotheses, {}).values()])

    def shares(self, hypotheses: Hypotheses) -> dict[str, Floats]:
        """What the letters and each model add to each hypothesis's score."""
        parts = np.split(self.weights, np.cumsum([1, *(m.n for m in self.models.values())]))
        weights = dict(zip([LETTERS, *self.models], parts, strict=False))
        return {name: terms[0] for name, terms in self._terms(hypotheses, weights).items()}

    def fit(self, terms: Floats, sizes: Indices, right: Bools) -> None:
        """Learn from the held-out terms of words with `sizes` hypotheses each. Of several
        alignments of a right pronunciation, the likeliest counts."""
        self.weights[:] = fit_choices(terms, sizes, right, prior=self.weights, penalty=PENALTY)

    def _terms(self, hypotheses: Hypotheses, weights: Mapping[str, Floats]) -> dict[str, Floats]:
        found = {LETTERS: (weights.get(LETTERS, 1) * hypotheses.logs[None]).astype(np.float32)}
        for name, sequences in self._view(hypotheses.paths, grow=False).items():
            terms = self.models[name].terms(*sequences, weights.get(name))
            found[name] = terms[:, ::-1] if name.endswith(BACKWARD) else terms
        return found

    def _view(self, paths: Paths, *, grow: bool) -> dict[str, tuple[Ints, Ints]]:
        """What each model sees of the paths: its symbols end to end, and where each path starts."""
        rows, firsts = distinct_rows(paths.letters[:, None], paths.labels)
        alphabet = [""] * FIRST + self.columns.symbols["letter"].symbols
        letters = [alphabet[code] for code in paths.letters[firsts].tolist()]
        vowels = list(map(set(self.columns.vowels).__contains__, letters))
        labels = self.labels.decode(paths.labels[firsts])
        seen = {}
        for view, symbols in self.symbols.items():
            runs = list(map(VIEWS[view], letters, vowels, labels))
            codes = symbols.encode([symbol for run in runs for symbol in run], grow=grow)
            codes[codes == END] = -1  # an unseen symbol
            edges = starts_of(map(len, runs))
            lengths = np.diff(edges)[rows]
            forward = codes[runs_from(edges[rows], lengths)]
            starts = starts_of(lengths)[paths.starts]
            seen[view] = (forward, starts)
            seen[view + BACKWARD] = (forward[::-1], len(forward) - starts[::-1])
        return {name: seen[name] for name in self.models}

    def parts(self) -> Mapping[str, Any]:
        forests = {name: model.forest for name, model in self.models.items()}
        return {"weights": self.weights, "symbols": self.symbols, "models": forests}

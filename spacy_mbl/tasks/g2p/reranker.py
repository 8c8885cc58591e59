"""Judging whole pronunciations, which a letter's window cannot do.

Each n-gram model sees a pronunciation through a view, and reads it forwards or backwards. One
weight for the letters' own score and one per order of each model are fitted on held-out words.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.core.arrays import Bools, Doubles, Floats, Ints, Ranking, runs_from, starts_of
from spacy_mbl.core.kernels.viterbi import likeliest
from spacy_mbl.core.loglinear import fit_weights
from spacy_mbl.core.ngrams import END, NGrams
from spacy_mbl.core.storage import State, pack, require, unpack, unpack_strings
from spacy_mbl.core.symbols import FIRST, Symbols, distinct_rows
from spacy_mbl.tasks.g2p.letters import LetterColumns
from spacy_mbl.tasks.g2p.writing import stress_of

# From a letter, whether it is a vowel, and its label to symbols.
VIEWS: dict[str, Callable[[str, bool, str], Sequence[str]]] = {
    "pairs": lambda letter, vowel, label: [f"{letter} {label}"],
    "vowels": lambda letter, vowel, label: [f"{letter} {label}"] if vowel else [],
    "phonemes": lambda letter, vowel, label: label.split(),
    "rhythm": lambda letter, vowel, label: [label if vowel else ""] if label else [],
    "stress": lambda letter, vowel, label: stress_of(label),
}
BACKWARD = "_backward"
LETTERS = "letters"
PENALTY = 10.0


@dataclass(frozen=True)
class Paths:
    """Labellings of words, end to end."""

    letters: Ints
    labels: Ints
    starts: Ints


@dataclass(frozen=True)
class Hypotheses:
    paths: Paths
    firsts: Ints  # each word's first path, then the number of paths
    logs: Doubles  # of the product of each path's letters' probabilities

    @classmethod
    def of(
        cls, letters: Ints, starts: Ints, ranking: Ranking, size: int, least: float
    ) -> "Hypotheses":
        labels, n_paths, logs = likeliest(*ranking, starts, size, least)
        lengths = np.repeat(np.diff(starts), n_paths)
        places = runs_from(np.repeat(starts[:-1], n_paths), lengths)
        return cls(Paths(letters[places], labels, starts_of(lengths)), starts_of(n_paths), logs)


class Reranker:
    def __init__(
        self,
        orders: Mapping[str, int],
        smoothing: float,
        columns: LetterColumns,
        labels: Symbols[str],
    ) -> None:
        self.models = {name: NGrams(n, smoothing) for name, n in sorted(orders.items())}
        self.symbols: dict[str, Symbols[str]] = {
            name.removesuffix(BACKWARD): Symbols(first=END + 1) for name in self.models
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

    def fit(self, terms: Floats, sizes: Ints, right: Bools) -> None:
        """Learn from the held-out terms of words with `sizes` hypotheses each."""
        firsts = starts_of(sizes)[:-1]
        # Of several alignments of a right pronunciation, the likeliest counts.
        gold = np.minimum.reduceat(np.where(right, np.arange(len(right)), len(right)), firsts)
        usable = gold < len(right)
        self.weights = fit_weights(
            terms[:, np.repeat(usable, sizes)],
            sizes[usable].astype(np.intp),
            (gold - firsts)[usable].astype(np.intp),
            np.ones(usable.sum(), np.float32),
            prior=self.weights,
            penalty=PENALTY,
        )

    def _terms(self, hypotheses: Hypotheses, weights: Mapping[str, Floats]) -> dict[str, Floats]:
        found = {LETTERS: (weights.get(LETTERS, 1) * hypotheses.logs[None]).astype(np.float32)}
        for name, sequences in self._view(hypotheses.paths, grow=False).items():
            terms = self.models[name].terms(*sequences, weights.get(name))
            found[name] = terms[:, ::-1] if name.endswith(BACKWARD) else terms
        return found

    def _view(self, paths: Paths, *, grow: bool) -> dict[str, tuple[Ints, Ints]]:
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

    def to_state(self) -> State:
        return {
            "weights": pack(self.weights),
            "symbols": {view: symbols.symbols for view, symbols in self.symbols.items()},
            "models": {name: model.forest.to_state() for name, model in self.models.items()},
        }

    def restore(self, state: State) -> None:
        self.weights = unpack(state["weights"], self.weights.shape).astype(np.float32)
        require((abs(self.weights) < 1e6).all(), "a weight is out of range")
        for view, symbols in self.symbols.items():
            symbols.add(unpack_strings(state["symbols"][view]))
        for name, model in self.models.items():
            n_classes = len(self.symbols[name.removesuffix(BACKWARD)]) + 1
            model.forest.restore(state["models"][name], n_classes)

"""Judging whole pronunciations, which a letter's window cannot do.

Each n-gram model sees a pronunciation through a view, and reads it forwards or backwards. One
weight for the letters' own score and one per order of each model are fitted on held-out words.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Floats, Indices, Ints, Ranking, starts_of
from spacy_mbl.decoding.kernels.guided_search import search
from spacy_mbl.decoding.kernels.ngrams import Automaton
from spacy_mbl.decoding.ngrams import NGrams
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.forest.loglinear import fit_choices
from spacy_mbl.tasks.g2p.guessing.links import Links, Paths
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.views import BACKWARD

LETTERS = "letters"
PENALTY = 10.0
LEAST_ODDS = 5e-3  # of a hypothesis against the best, during the search
FIRST_WEIGHT = 0.5  # the guiding models share this weight until it is fitted
LEAST_WEIGHT = 0.1  # of the letters, in the search


@dataclass(frozen=True)
class Hypotheses:
    """The labellings that the search found for some words."""

    paths: Paths
    firsts: Ints  # (words + 1,): where each word's paths start
    logs: Floats  # (paths,): of the product of each path's letters' probabilities
    guidance: Floats  # (paths,): what the guiding models add


class Reranker(Stored):
    """N-gram models of whole pronunciations. The `guides` among them take part in the search.

    `weights` has one for the letters' own score, and then one per order of each model.
    """

    def __init__(self, settings: G2PSettings, links: Links) -> None:
        smoothing = None if settings.kneser_ney else settings.smoothing
        self.models = {
            name: NGrams(
                settings.ngrams[name], links.symbols[name.removesuffix(BACKWARD)], smoothing
            )
            for name in links.models
        }
        self.links = links
        self.guides = [name for name in self.models if settings.guided and name.endswith(BACKWARD)]
        self.weights = np.zeros(1 + sum(model.n for model in self.models.values()), np.float32)
        self.weights[0] = 1 - FIRST_WEIGHT * bool(self.guides)
        for name in self.guides:
            self._weights_of(name)[:] = FIRST_WEIGHT / len(self.guides)

    def add(self, paths: Paths, *, sign: int = 1) -> None:
        drop_cached(self, "_automata")
        for name, model in self.models.items():
            model.add(*paths.symbols(name), sign=sign)

    def search(
        self, letters: Ints, starts: Ints, ranking: Ranking, size: int, n: int
    ) -> Hypotheses:
        """Return up to `size` labellings of each word, to choose the best `n` from."""
        listed, links = np.flatnonzero(ranking.probs), np.zeros_like(ranking.labels, order="C")
        links.flat[listed], table = self.links.look_up(
            letters[listed // links.shape[1]], ranking.labels.flat[listed]
        )
        guides = [(self._automata[name], table.seen[name]) for name in self.guides]
        weight = max(float(self.weights[0]), LEAST_WEIGHT) if guides else 1
        found, n_paths, logs, scores = search(
            links, ranking.probs, starts, size, log(n**3 / LEAST_ODDS), weight, guides
        )
        paths = Paths(found, starts_of(np.repeat(np.diff(starts), n_paths)), table)
        return Hypotheses(paths, starts_of(n_paths), logs, scores - weight * logs)

    def probabilities(self, hypotheses: Hypotheses) -> Doubles:
        if not self.models:
            return np.exp(hypotheses.logs, dtype=np.float64)
        scores = self.weights[0] * hypotheses.logs.astype(np.float64) + hypotheses.guidance
        for name in self.models:
            scores += 0 if name in self.guides else self._score(name, hypotheses.paths)
        firsts, sizes = hypotheses.firsts[:-1], np.diff(hypotheses.firsts)
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, firsts), sizes))
        return np.asarray(odds / np.repeat(np.add.reduceat(odds, firsts), sizes))

    def shares(self, hypotheses: Hypotheses) -> dict[str, Floats]:
        """Return what the letters and each model add to each hypothesis's score."""
        own = {name: self._score(name, hypotheses.paths) for name in self.models}
        return {LETTERS: self.weights[0] * hypotheses.logs, **own}

    def terms(self, hypotheses: Hypotheses) -> Floats:
        """Return the terms, with a row per weight, and a column per hypothesis."""
        rows = [
            model.compile(np.ones(model.n, np.float32)).terms(*_as_read_by(name, hypotheses.paths))
            for name, model in self.models.items()
        ]
        return np.concatenate([hypotheses.logs[None], *rows])

    def fit(self, terms: Floats, sizes: Indices, right: Bools) -> None:
        """Learn from the held-out terms of words with `sizes` hypotheses each. Of several
        alignments of a right pronunciation, the likeliest counts."""
        self.weights[:] = fit_choices(terms, sizes, right, prior=self.weights, penalty=PENALTY)
        drop_cached(self, "_automata")

    @cached_property
    def _automata(self) -> dict[str, Automaton]:
        return {name: model.compile(self._weights_of(name)) for name, model in self.models.items()}

    def _score(self, name: str, paths: Paths) -> Floats:
        return self._automata[name].score(*_as_read_by(name, paths))

    def _weights_of(self, name: str) -> Floats:
        parts = np.split(self.weights, np.cumsum([1, *(m.n for m in self.models.values())]))
        return parts[1 + list(self.models).index(name)]

    def parts(self) -> Mapping[str, Any]:
        return {"weights": self.weights, "symbols": self.links.symbols, "models": self.models}


def _as_read_by(model: str, paths: Paths) -> tuple[Ints, Ints, Ints, bool]:
    return paths.table.seen[model], paths.links, paths.starts, model.endswith(BACKWARD)

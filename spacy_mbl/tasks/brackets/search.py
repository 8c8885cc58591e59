"""Finding the rounds of each sentence: greedily, or with a beam of hypotheses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from spacy_mbl.decoding.kernels.paths import PathFinder
from spacy_mbl.decoding.kernels.viterbi import best_paths
from spacy_mbl.decoding.schemes import LabelSet
from spacy_mbl.learners.arrays import (
    Doubles,
    Floats,
    Indices,
    Ints,
    Ranking,
    runs_from,
    starts_of,
    sum_runs,
)
from spacy_mbl.tasks.brackets.items import Items
from spacy_mbl.tasks.brackets.rounds import MAX_IDLE, MAX_ROUNDS, Round

# If all of a sentence's items get the label O, its probability is scaled by each of these in turn.
OUTSIDE_PENALTIES = (0.3, 0.05, 1e-3)
LEAST = 1e-3  # the probability of a label that the beam considers
ROOTLESS = 5.0  # what a hypothesis loses, in log probability, if it ends in pieces


@dataclass(frozen=True)
class Hypotheses:
    """The trees that a beam found, sentence after sentence. Each sentence has one or more."""

    rounds: Sequence[Round]  # whose sentences are the hypotheses in the beam
    paths: Indices  # (rounds, trees): a tree's hypothesis in each round, and -1 once it is done
    logs: Floats  # (trees,): of the probability of all its labels
    firsts: Ints  # (sentences + 1,): where each one's trees start

    def rounds_of_best(self, scores: Floats | Doubles) -> list[Round]:
        """As if a greedy search had found the tree of each sentence that scores highest."""
        sentences = np.repeat(self.firsts[:-1], np.diff(self.firsts))
        best = np.lexsort((-scores, sentences))[self.firsts[:-1]]
        paths = zip(self.rounds, self.paths.take(best, axis=1), strict=True)
        return [step.take(path[path >= 0]) for step, path in paths if path.max() >= 0]


@dataclass(frozen=True)
class Search:
    """`rank` gives the labels of items, and `make` turns spans of them into constituents."""

    labels: LabelSet
    rank: Callable[[Items], Ranking]
    make: Callable[[Items, Indices, Indices, Ints], Round]

    def greedily(self, items: Items) -> Iterator[Round]:
        idle = np.zeros(len(items.starts) - 1, np.intp)
        for _ in range(MAX_ROUNDS):
            if not len(items):
                break
            yield (step := self._round(items, self._likeliest(items)))
            idle = step.idle_after(idle)
            going = np.flatnonzero(step.makes_any() & (idle <= MAX_IDLE))
            items, idle = step.merged().take(going), idle[going]

    def _likeliest(self, items: Items) -> Ints:
        """The likeliest legal labels that, where a sentence has no root yet, make something."""
        labels = self.labels.decode(ranking := self.rank(items), items.starts)
        firsts, lengths, rootless = items.starts[:-1], np.diff(items.starts), items.is_rootless()
        for penalty in OUTSIDE_PENALTIES:
            stuck = rootless & (sum_runs(labels, items.starts) == 0)
            if not stuck.any():
                break
            places = runs_from(firsts[stuck], lengths[stuck])
            transitions = self.labels.transitions.copy()
            transitions[:, 0] += np.log(penalty)
            labels[places] = best_paths(
                *ranking.take(places), starts_of(lengths[stuck]), transitions, 1e-9
            )
        return labels

    def _round(self, items: Items, labels: Ints) -> Round:
        return self.make(items, *self.labels.read(labels, items.starts).spans())

    def beam(self, items: Items, size: int) -> Hypotheses:
        """Each round keeps, for each sentence, the `size` likeliest ways to label any of its
        hypotheses. Those far less likely than the best are dropped."""
        n_sentences, margin = len(items.starts) - 1, 2 + 0.7 * log(size)
        sentences = earlier = np.arange(n_sentences, dtype=np.intp)
        logs, idle = np.zeros(n_sentences, np.float32), np.zeros(n_sentences, np.intp)
        best_done = np.full(n_sentences, -np.inf, np.float32)
        rounds, parents, done = [], [], []
        while len(items):
            finder = PathFinder(*self.rank(items), items.starts, self.labels.transitions, LEAST)
            sources, logs, labels = finder.find(logs, _run_starts(sentences), size, margin)
            rounds.append(step := self._round(items.take(sources), labels))
            parents.append(earlier[sources])
            items, sentences, idle = (
                step.merged(),
                sentences[sources],
                step.idle_after(idle[sources]),
            )
            goes_on = step.makes_any() & (idle <= MAX_IDLE) & (len(rounds) < MAX_ROUNDS)
            logs[~goes_on & items.is_rootless()] -= ROOTLESS
            ended = np.flatnonzero(~goes_on)
            done.append((ended, sentences[ended], logs[ended]))
            np.maximum.at(best_done, sentences[ended], logs[ended])
            earlier = np.flatnonzero(goes_on & (logs > best_done[sentences] - margin))
            items = items.take(earlier)
            sentences, logs, idle = sentences[earlier], logs[earlier], idle[earlier]
        return _trace_back(rounds, parents, done)


def _run_starts(values: Indices) -> Ints:
    return np.flatnonzero(np.diff(values, prepend=-1, append=-1)).astype(np.int32)


def _trace_back(
    rounds: Sequence[Round],
    parents: Sequence[Indices],
    done: Sequence[tuple[Indices, Indices, Floats]],
) -> Hypotheses:
    """`done` has, for each round, the hypotheses that ended there, their sentences and scores."""
    ended, sentences, logs = map(np.concatenate, zip(*done, strict=True))
    edges = starts_of(len(some) for some, _, _ in done)
    paths = np.full((len(rounds), len(ended)), -1, np.intp)
    for number in reversed(range(len(rounds))):
        start, end = edges[number : number + 2]
        paths[number, start:end] = ended[start:end]
        if number:
            paths[number - 1, start:] = parents[number][paths[number, start:]]
    order = np.argsort(sentences, kind="stable")
    return Hypotheses(rounds, paths.take(order, axis=1), logs[order], _run_starts(sentences[order]))

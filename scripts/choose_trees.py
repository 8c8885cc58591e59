"""Choose the trees of the tokenizer, the lemmatizer or the pronunciation on several corpora.

    python scripts/choose_trees.py tokenizer TRAIN.conllu... --rounds 4

It starts from the preset. Each round adds random variants of its trees, trains on every corpus,
and drops the last levels of trees for as long as one is worth less than its price. A level's worth
is the share by which the log loss on held-out folds would rise without it, as a mean over the
corpora, and is read off the loss's curvature with no further training. It prints the settings.
"""

import argparse
import json
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import accumulate, chain, takewhile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import spacy
from numpy.typing import NDArray
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.listings import entries_in
from spacy_mbl.learners import forest, forest_fitting
from spacy_mbl.learners.loglinear import fit_weights
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER, TokenizerSettings

MAX_WORDS = 60_000  # of each corpus
MAX_ENTRIES = 30_000  # of each lexicon
MAX_LEVELS = 5  # of a variant
LEAST_LOSS = 100  # so that a decision which a corpus hardly needs has no great say


@dataclass
class Fit:
    """One fit of a forest's weights: the loss, the weights, and their covariance."""

    loss: float
    weights: NDArray[Any]
    covariance: NDArray[Any]
    penalty: float

    @classmethod
    def of(
        cls, terms: Any, sizes: Any, gold: Any, counts: Any, weights: Any, penalty: float
    ) -> "Fit":
        starts, scores = np.cumsum(sizes) - sizes, (weights @ terms).astype(np.float64)
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, starts), sizes))
        probs = odds / np.repeat(np.add.reduceat(odds, starts), sizes)
        means = np.add.reduceat(terms * probs.astype(np.float32), starts, axis=1)
        spread = terms - np.repeat(means, sizes, axis=1)
        spread *= np.sqrt(probs * np.repeat(counts, sizes))
        curvature = spread @ spread.T + penalty * np.eye(len(weights))
        loss = -counts @ np.log(probs[starts + gold] + 1e-12)
        return cls(loss, weights.astype(np.float64), np.linalg.inv(curvature), penalty)

    def rise(self, dropped: slice) -> float:
        """In the loss, with some weights at 0 and the rest fitted again. As in Akaike's criterion,
        what the weights would gain by chance does not count."""
        weights, covariance = self.weights[dropped], self.covariance[dropped, dropped]
        by_chance = len(weights) - self.penalty * covariance.trace()
        return float(weights @ np.linalg.solve(covariance, weights) / 2 - by_chance)

    def drop(self, dropped: slice) -> None:
        shift = np.linalg.solve(self.covariance[dropped, dropped], self.covariance[dropped]).T
        self.weights -= shift @ self.weights[dropped]
        self.covariance -= shift @ self.covariance[dropped]


def prune(trees: list[str], fits: Sequence[list[Fit]], n_fixed: int, price: float) -> list[str]:
    """`fits` has, for each corpus, one for each group of cases."""
    levels = [tree.split() for tree in trees]
    n_other_terms = len(fits[0][0].weights) - sum(map(len, levels))  # they come first
    firsts = list(accumulate(map(len, levels), initial=n_other_terms))
    losses = np.array([sum(fit.loss for fit in some) + LEAST_LOSS for some in fits])
    scales = len(fits) * np.sqrt(losses * losses.mean())  # a hard corpus counts for more

    def tail(tree: int, kept: int) -> slice:
        return slice(firsts[tree] + kept, firsts[tree] + len(levels[tree]))

    def worth(tree: int, kept: int) -> float:
        rises = (sum(fit.rise(tail(tree, kept)) for fit in some) for some in fits)
        return float(np.divide(list(rises), scales).sum()) / (len(levels[tree]) - kept)

    def cuts() -> list[tuple[int, int]]:
        return [(tree, n) for tree in range(n_fixed, len(trees)) for n in range(len(levels[tree]))]

    # Dropping a level seldom makes another worth less, so a list serves for several cuts.
    while cheap := sorted((it, *cut) for cut in cuts() if (it := worth(*cut)) < price):
        for _, tree, kept in cheap[: 1 + len(cheap) // 4]:
            if kept < len(levels[tree]) and worth(tree, kept) < price:
                for fit in chain(*fits):
                    fit.drop(tail(tree, kept))
                del levels[tree][kept:]
    pruned = [" ".join(tree) for tree in levels if tree]
    return pruned[:n_fixed] + sorted({*pruned[n_fixed:]} - {*pruned[:n_fixed]})


def variants(trees: Sequence[str], n: int, chance: random.Random) -> list[str]:
    """Trees that start as one of these does, and go on with features of any."""
    features = [feature for tree in trees for feature in tree.split()]
    found = []
    for _ in range(n):
        start = chance.choice(trees).split()[: chance.randint(0, MAX_LEVELS - 1)]
        longer = dict.fromkeys(start + chance.choices(features, k=2))
        found.append(" ".join(list(longer)[:MAX_LEVELS]))
    return sorted({*found} - {*trees})


def tokenizer(settings: dict[str, Any]) -> Any:
    return spacy.blank("xx", config={"nlp.tokenizer": {"@tokenizers": TOKENIZER, **settings}})


def lemmatizer(settings: dict[str, Any]) -> Any:
    nlp = spacy.blank("xx")
    nlp.add_pipe("mbl_tagger", config={"joint": True, "preset": "efficiency"})
    nlp.add_pipe("mbl_lemmatizer", config=settings)
    return nlp


def g2p(settings: dict[str, Any]) -> Any:
    nlp = spacy.blank("xx")
    nlp.add_pipe("mbl_g2p", config={"ngrams": {}, "acronyms": False, **settings})
    return nlp


PARTS: dict[str, tuple[Callable[[dict[str, Any]], Any], dict[str, Any]]] = {
    "tokenizer": (tokenizer, {k: v for k, v in asdict(TokenizerSettings()).items() if "tree" in k}),
    "lemmatizer": (lemmatizer, {"trees": LemmatizerSettings().trees}),
    "g2p": (g2p, {"trees": G2PSettings.from_config({}).trees}),
}


def stages_in(settings: dict[str, Any]) -> Iterator[tuple[list[str], int]]:
    """Each forest's trees, in the order of training, and how many of them propose."""
    for stack in settings.values():
        for number, stage in enumerate([stack] if isinstance(stack[0], str) else stack):
            yield stage, 0 if number else forest.PROPOSERS


def fits_in_training(nlp: Any, docs: Sequence[Doc]) -> list[list[Fit]]:
    """Those of each forest, in the order of training."""
    found: list[list[Fit]] = []
    fit_groups = forest_fitting.fit_groups

    def note_forest(*arguments: Any) -> Any:
        found.append([])
        return fit_groups(*arguments)

    def note_weights(terms: Any, sizes: Any, gold: Any, counts: Any, **options: Any) -> Any:
        weights = fit_weights(terms, sizes, gold, counts, **options)
        if len(sizes):
            found[-1].append(Fit.of(terms, sizes, gold, counts, weights, options["penalty"]))
        return weights

    with patch.object(forest_fitting, "fit_groups", note_forest):  # noqa: SIM117
        with patch.object(forest_fitting, "fit_weights", note_weights):
            for learner in [pipe for _, pipe in nlp.pipeline] or [nlp.tokenizer]:
                learner.initialize(lambda: map(Example, docs, docs), nlp=nlp, progress=False)
    return found


def read_sample(path: Path) -> list[Doc]:
    docs = list(read_docs(spacy.blank("xx").vocab, path, sentences_per_doc=10))
    if entries_in(docs[:1]):  # a lexicon is sorted
        docs = docs[:: 1 + sum(map(len, docs)) // MAX_ENTRIES]
    return docs[: len(list(takewhile(MAX_WORDS.__gt__, accumulate(map(len, docs)))))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("corpora", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--variants", type=int, default=16, help="per forest and round")
    parser.add_argument("--price", type=float, default=1e-4, help="of a level, as a share of loss")
    options = parser.parse_args()
    (build, preset), chance = PARTS[options.part], random.Random(0)
    settings, corpora = json.loads(json.dumps(preset)), list(map(read_sample, options.corpora))
    stages = list(stages_in(settings))
    for number in range(options.rounds):
        for (trees, n_fixed), (given, _) in zip(stages, stages_in(preset), strict=True):
            if len(trees) > n_fixed and number < options.rounds - 1:  # the last round only prunes
                trees += variants(trees + given, options.variants, chance)
        fits = [fits_in_training(build(settings), docs)[-len(stages) :] for docs in corpora]
        for (trees, n_fixed), own in zip(stages, zip(*fits, strict=True), strict=True):
            trees[:] = prune(trees, own, n_fixed, options.price) or trees[:1]
    print(json.dumps(settings, indent=4))


if __name__ == "__main__":
    main()

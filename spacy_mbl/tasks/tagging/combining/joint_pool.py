"""Combining TAG, POS and MORPH together: the voters' rankings of bundles are pooled."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.io.state import Stored
from spacy_mbl.tasks.tagging.combining.pooling import Pool, probs_of
from spacy_mbl.tasks.tagging.models.base import HELD_OUT_BUNDLES
from spacy_mbl.tasks.tagging.models.bundles import LAYERS, Bundles

FLOOR = 1e-6  # for a bundle whose tag the method leaves out


class JointPool(Stored):
    """A pool over bundles. A method of combining then has its say on their tags."""

    def __init__(self, voters: Sequence[str], tags: Symbols[str]) -> None:
        self.voters = voters
        self.bundles = Bundles(tags)
        self.pool = Pool(len(voters), [self.bundles.views[layer] for layer in LAYERS])

    def numbered(self, names: Symbols[str], ranking: Ranking) -> Ranking:
        """Return a voter's ranking, in our numbers."""
        labels, probs = ranking.resize(HELD_OUT_BUNDLES)
        labels = np.append(self.bundles.names.encode(names.symbols), np.int32(-1))[labels]
        return Ranking(labels, probs * (labels >= 0))

    def reweigh(self, pooled: Ranking, tags: Ranking) -> Ranking:
        """Give each tag its probability in `tags`. Its bundles share that as they did."""
        tag_of = self.bundles.tag_of[pooled.labels]
        before = probs_of(Ranking(tag_of, pooled.probs), tag_of)
        probs = pooled.probs / before.clip(1e-30) * (probs_of(tags, tag_of) + FLOOR * before)
        return Ranking.of(pooled.labels, probs / probs.sum(axis=1, keepdims=True))

    def explain(self, rankings: Sequence[Ranking], focus: int) -> SupportExplanation:
        here = [ranking.take(np.array([focus], np.intp)) for ranking in rankings]
        candidates, shares = self.pool.shares(here)
        bits = dict(zip(candidates[0].tolist(), shares[:, 0].T / np.log(2), strict=True))
        found = [
            Candidate(
                self.bundles.names[bundle].replace("\t", " ").strip(),
                None,
                prob,
                list(map(Support, self.voters, bits[bundle].tolist())),
            )
            for bundle, prob in self.pool.rank(here).row(0).items()
        ]
        return SupportExplanation.of(found[0].label, "by the pooled probabilities", found)

    def parts(self) -> Mapping[str, Any]:
        return {"bundles": self.bundles, "weights": self.pool.weights}

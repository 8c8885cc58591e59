"""Tagging TAG, POS and MORPH together, so that they always fit each other.

The forests rank bundles: the three labels as one. Most bundles are rare, so some stages count only
a part of each, such as its POS or its Case, and score all bundles with that part alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from spacy_mbl.decoding.kernels.marginals import choose_in_turn, marginals
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.sentences import Explanation, in_sequence
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.stacks import CUTOFF_GROWTH, MAX_THRESHOLD, forest_stages
from spacy_mbl.features.templates import features_of
from spacy_mbl.features.text import Text
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.arrays import Indices, Ints, Ranking
from spacy_mbl.learners.sequences import RUNNER_UP
from spacy_mbl.learners.stages import ForestStage, best_two
from spacy_mbl.learners.symbols import Symbols, number_symbols
from spacy_mbl.tasks.tagging.forest import N_GROUPS, ForestTagging, WordStage
from spacy_mbl.tasks.tagging.model import TagChoice
from spacy_mbl.tasks.tagging.settings import JOINT_DECISIONS, WHOLE

LAYERS = ("TAG", "POS", "MORPH")  # in a bundle, with tabs between them
CHOSEN_FIRST = ("POS", "TAG", "MORPH")  # the coarsest is the surest
COARSE = RUNNER_UP - 1  # the column `pos`: the likeliest POS by the stage before
LEAST = 1e-3  # a less likely bundle adds too little to its parts
HELD_OUT_WIDTH = 6
FULL_STAGES = 2  # of the context stages have the cutoff as it is set


class Part:
    """A way to see bundles: by one layer, by some features of MORPH, or whole.

    `values` are its labels, and `of_bundle` has the number of each bundle's.
    """

    def __init__(self, name: str, bundles: Symbols[str]) -> None:
        self.name = name
        self.values: Symbols[str] = bundles if name == WHOLE else Symbols(first=0)
        self.of_bundle = np.empty(0, np.int32)

    def update(self, bundles: Sequence[str]) -> None:
        self.of_bundle = self.values.encode(list(map(self._value, bundles)), grow=True)

    def rank(self, bundles: Ranking, width: int) -> Ranking:
        return Ranking(*marginals(*bundles, self.of_bundle, width, LEAST))

    def _value(self, bundle: str) -> str:
        labels = dict(zip(LAYERS, bundle.split("\t"), strict=True))
        if self.name in (WHOLE, *LAYERS):
            return labels.get(self.name, bundle)
        features = labels["MORPH"].split("|")
        return "|".join(pair for pair in features if pair.partition("=")[0] in self.name.split())


class PartStage(ForestStage):
    """A context stage whose columns `tag` and `runner_up` have its own part of the bundles."""

    def __init__(self, stage: ForestStage, part: Part, pos: Part) -> None:
        is_pos = [name.startswith("pos[") for name in stage.window.names]
        stage.window.features[is_pos, 0] = COARSE
        symbols = [
            pos.values if it else s for it, s in zip(is_pos, stage.window.symbols, strict=True)
        ]
        super().__init__(replace(stage.window, symbols=symbols), stage.forest, stage.width)
        self.part = part
        self.pos = pos if any(is_pos) else None

    def undecided(self, ranking: Ranking) -> Indices:
        open_rows = self.forest.undecided(ranking)
        return open_rows[self.forest.undecided(self.part.rank(ranking.take(open_rows), 2))]

    def _decided(self, earlier: Ranking) -> Ints:
        own = best_two(self.part.rank(earlier, 2))
        return np.hstack([own, self.pos.rank(earlier, 1).labels]) if self.pos else own


class JointTagging(ForestTagging):
    """Forests over bundles. A word gets its likeliest POS, then TAG, then MORPH."""

    def _stages(self) -> tuple[Sequence[ForestStage], Sequence[ForestStage]]:
        settings = self.settings
        self.bundles: Symbols[str] = Symbols(first=0)
        names = [stage["label"] for stage in settings.joint_stages]
        self.views = {name: Part(name, self.bundles) for name in (*LAYERS, *names)}
        by_word: list[ForestStage] = []
        by_context: list[ForestStage] = []
        self._counted = []  # each forest, with the part that it counts
        for name, described in zip(names, settings.joint_stages, strict=True):
            part, trees = self.views[name], described["trees"]
            (stage,) = forest_stages(
                self.columns,
                part.values,
                [trees],
                width=settings.candidates,
                smoothing=settings.smoothing,
                n_groups=N_GROUPS,
            )
            self._counted.append((stage.forest, part))
            sees_context = any(
                offset or column in JOINT_DECISIONS for column, offset in features_of(trees)
            )
            if sees_context or by_context:
                growth = 1 if len(by_context) < FULL_STAGES else CUTOFF_GROWTH
                stage.forest.cutoff = stage.forest.min_runner_up = min(
                    settings.cutoff * growth, MAX_THRESHOLD
                )
                by_context.append(PartStage(stage, part, self.views["POS"]))
            else:
                by_word.append(WordStage(stage.window, stage.forest, stage.width))
        return by_word, by_context

    def _classes(self, text: Text, labels: Ints) -> Ints:
        tags = np.array([*self.tags.symbols, ""], object)[labels].tolist()
        others = [text.layers.get(layer, [""] * len(tags)) for layer in LAYERS[1:]]
        triples, numbers = number_symbols(list(zip(tags, *others, strict=True)))
        names = list(map(self._complete, triples.symbols))
        self.bundles.add_labels(filter(None, map(names.__getitem__, numbers.tolist())))
        self._update_parts()
        return self.bundles.encode(names)[numbers]

    def _complete(self, labels: Sequence[str]) -> str:
        """A word's bundle, or "" if it has no tag. A label that a lesson leaves out is that of the
        commonest bundle that fits."""
        labels = [label.replace("\t", " ") for label in labels]
        for bundle in self.bundles.symbols if labels[0] and not all(labels) else ():
            if all(new in ("", old) for new, old in zip(labels, bundle.split("\t"), strict=True)):
                return bundle
        return labels[0] and "\t".join(labels)

    def _update_parts(self) -> None:
        for part in self.views.values():
            part.update(self.bundles.symbols)
        for forest, part in self._counted:
            forest.count_as(part.of_bundle)
        tags = self.views["TAG"]
        known = Symbols([tag.replace("\t", " ") for tag in self.tags.symbols], first=0)
        self._tag_of = known.encode(tags.values.symbols)[tags.of_bundle]
        require((self._tag_of >= 0).all(), "a bundle has an unknown tag")
        self._in_turn = np.stack([self.views[layer].of_bundle for layer in CHOSEN_FIRST])

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking:
        choice = self._choose(super().fit(text, labels, progress), HELD_OUT_WIDTH)
        self.held_out_extras = {
            layer: list(map(names.__getitem__, numbers.tolist()))
            for layer, (names, numbers) in choice.extras.items()
        }
        return choice.chosen_first()

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        return self._choose(self._rank(sentences), width)

    def _choose(self, ranking: Ranking, width: int) -> TagChoice:
        chosen = choose_in_turn(*ranking, self._in_turn, LEAST)
        extras = {
            layer: (self.views[layer].values.symbols, self.views[layer].of_bundle.take(chosen))
            for layer in LAYERS[1:]
        }
        tags = Ranking(*marginals(*ranking, self._tag_of, width, LEAST))
        return TagChoice(self._tag_of.take(chosen), tags, extras=extras)

    def explain(self, sentence: Sentences, focus: int) -> Explanation:
        """The evidence is for bundles, and the label is the word's tag."""
        why = cast(ForestExplanation, super().explain(sentence, focus))
        by_itself = replace(why, label=str(why.label).partition("\t")[0])
        return in_sequence(self.tags[self.tag(sentence, 1).labels[focus]], by_itself)

    def parts(self) -> Mapping[str, Any]:
        return {"bundles": self.bundles, **super().parts()}

    def restore(self, state: State) -> None:
        self.bundles.restore(state["bundles"])
        self._update_parts()
        self.stack.restore(state)

"""Tagging TAG, POS and MORPH together, so that they always fit each other.

The forests rank bundles: the three labels as one. Most bundles are rare, so some stages count only
a part of each, such as its POS or its Case, and score all bundles with that part alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from spacy_mbl.arrays.flat import Bools, Ints, Ranking
from spacy_mbl.explanations.findings import Finding
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.overruled import Explanation, in_sequence
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.stack_building import CUTOFF_GROWTH, MAX_THRESHOLD, forest_stages
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State
from spacy_mbl.learners.sequences import COARSE_LABEL
from spacy_mbl.learners.stacking.kernels.decisions import Decider
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks.tagging.given import Given, fitting_all, fitting_labels
from spacy_mbl.tasks.tagging.models.base import HELD_OUT_WIDTH, TagChoice
from spacy_mbl.tasks.tagging.models.bundles import LAYERS, LEAST, Bundles, Part
from spacy_mbl.tasks.tagging.models.forest import N_GROUPS, ForestTagging, WordStage
from spacy_mbl.tasks.tagging.settings import sees_context
from spacy_mbl.text.labelled_text import Text

N_UNPRUNED_STAGES = 2  # later context stages use a higher cutoff


class PartStage(ForestStage):
    """A context stage whose columns `tag` and `runner_up` have its own part of the bundles.

    Its column `pos` has the likeliest POS by the stage before.
    """

    def __init__(self, stage: ForestStage, part: Part, pos: Part) -> None:
        is_pos = [name.startswith("pos[") for name in stage.window.names]
        stage.window.features[is_pos, 0] = COARSE_LABEL
        symbols = [
            pos.values if it else s for it, s in zip(is_pos, stage.window.symbols, strict=True)
        ]
        super().__init__(replace(stage.window, symbols=symbols), stage.forest, stage.width)
        self.part = part
        self.pos = pos if any(is_pos) else None

    def decider(self) -> Decider:
        return Decider(self.part.of_bundle, self.pos.of_bundle if self.pos else None, LEAST)


class JointTagging(ForestTagging):
    """Forests over bundles."""

    def _stages(self) -> tuple[Sequence[ForestStage], Sequence[ForestStage]]:
        settings = self.settings
        names = [stage["label"] for stage in settings.joint_stages]
        self.bundles = Bundles(self.tags, names)
        by_word: list[ForestStage] = []
        by_context: list[ForestStage] = []
        self._counted = []  # each forest, with the part that it counts
        for name, described in zip(names, settings.joint_stages, strict=True):
            part, trees = self.bundles.views[name], described["trees"]
            (stage,) = forest_stages(
                self.columns,
                part.values,
                [trees],
                width=settings.candidates,
                smoothing=settings.smoothing,
                n_groups=N_GROUPS,
                price=settings.price,
            )
            self._counted.append((stage.forest, part))
            if sees_context(trees) or by_context:
                growth = 1 if len(by_context) < N_UNPRUNED_STAGES else CUTOFF_GROWTH
                stage.forest.cutoff = stage.forest.min_runner_up = min(
                    settings.cutoff * growth, MAX_THRESHOLD
                )
                by_context.append(PartStage(stage, part, self.bundles.views["POS"]))
            else:
                by_word.append(WordStage(stage.window, stage.forest, stage.width))
        return by_word, by_context

    def _classes(self, text: Text, labels: Ints) -> Ints:
        classes = self.bundles.add(text, labels)
        self._count_parts()
        return classes

    def _count_parts(self) -> None:
        for forest, part in self._counted:
            forest.count_as(part.of_bundle)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking:
        return self.hold(self.bundles.choose(super().fit(text, labels, progress), HELD_OUT_WIDTH))

    def fitting(self, given: Given) -> Bools:
        views = (self.bundles.views[layer] for layer in LAYERS)
        pairs = zip(views, given, strict=True)
        return fitting_all([fitting_labels(v.values, label)[v.of_bundle] for v, label in pairs])

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        return self.bundles.choose(self._rank(sentences), width)

    def explain(self, sentence: Sentences, focus: int) -> Explanation:
        """Explain a word's tag. The evidence is for bundles, and the label is the word's tag."""
        why = cast(ForestExplanation, super().explain(sentence, focus))
        if str(why.label).split("\t")[:2] != str(why.runner_up).split("\t")[:2]:
            why = replace(
                why, findings=self._on_tags(why.findings), objections=self._on_tags(why.objections)
            )
        by_itself = replace(why, label=str(why.label).partition("\t")[0])
        return in_sequence(self.tags[self.tag(sentence, 1).labels[focus]], by_itself)

    def _on_tags(self, findings: Sequence[Finding]) -> list[Finding]:
        """Return the findings about tags. Where the tag is in doubt, those about features alone are
        beside the point."""
        counted = [stage["label"] for stage in self.settings.joint_stages]
        return [one for one in findings if counted[one.stage - 1] in ("all", "TAG", "POS")]

    def parts(self) -> Mapping[str, Any]:
        return {"bundles": self.bundles, **super().parts()}

    def restore(self, state: State) -> None:
        self.bundles.restore(state["bundles"])
        self._count_parts()
        self.stack.restore(state)

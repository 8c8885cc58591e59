"""The tagger's settings. A model stores them in full, so a later change of a preset spares it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.options import LearnerOptions, check_choice, check_count, check_number
from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.presets import check_forest, check_stages, fill
from spacy_mbl.tasks.tagging.patterns import parse_features
from spacy_mbl.tasks.tagging.presets import PRESETS
from spacy_mbl.tasks.templates import Feature, parse_template, share_features

DECISIONS = {"tag": LABEL, "rival": RIVAL}
FOREST_ONLY = ("word_trees", "context_trees", "candidates", "cutoff", "smoothing")
LEARNER_ONLY = (
    *("known_features", "unknown_features", "unknown_learner", "rare_count", "open_class"),
    *("numbers_unknown", "direction", "beam"),
)


@dataclass(frozen=True)
class TaggerSettings:
    """docs/tagger.md describes each."""

    threshold: float = 0.1
    extra_features: str = "tag[0] lower[0] tag[1] tag[-1]"
    # MBT
    learner: Mapping[str, Any] | None = None
    unknown_learner: Mapping[str, Any] | None = None
    known_features: str = "ddfa"
    unknown_features: str = "pdasss"
    rare_count: int = 5
    open_class: Sequence[str] = ()
    numbers_unknown: bool = False
    direction: str = "left_to_right"
    beam: int = 1
    # The forest
    word_trees: Sequence[str] = ()
    context_trees: Sequence[Sequence[str]] = ()
    candidates: int = 32
    cutoff: float = 0.003
    smoothing: float = 2.0

    @classmethod
    def of(cls, preset: str, **given: Any) -> "TaggerSettings":
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=LEARNER_ONLY)
        )

    def __post_init__(self) -> None:
        check_number("threshold", self.threshold, 0, 1)
        check_count("rare_count", self.rare_count, 1)
        check_choice("direction", self.direction, ("left_to_right", "right_to_left"))
        check_count("beam", self.beam, 1, 100)
        check_forest(self.candidates, self.smoothing, cutoff=self.cutoff)
        if any(feature.column == "rival" for feature in parse_template(self.extra_features)):
            raise ValueError("extra_features cannot use rival, which only the forest has.")
        if self.learner is None:
            self._check_forest()
        else:
            self._check_memories()

    @property
    def backward(self) -> bool:
        return self.direction == "right_to_left"

    def memories(self) -> list[tuple[list[Feature], LearnerOptions]]:
        """MBT's case bases: for known words, then for unknown ones."""
        # Pruning keeps every prediction, but not the probabilities that a beam multiplies.
        defaults = {"algorithm": "igtree", "prune": self.beam == 1}
        unknown = self.learner if self.unknown_learner is None else self.unknown_learner
        return [
            (
                parse_features(features, backward=self.backward),
                LearnerOptions.of({**defaults, **(options or {})}),
            )
            for features, options in (
                (self.known_features, self.learner),
                (self.unknown_features, unknown),
            )
        ]

    def columns(self) -> list[str]:
        """The columns of words that the templates name."""
        features = parse_template(self.extra_features)
        if self.learner is None:
            for trees in (self.word_trees, *self.context_trees):
                features += share_features(trees)[0]
        else:
            features += [feature for some, _ in self.memories() for feature in some]
        return sorted({feature.column for feature in features} - DECISIONS.keys())

    def _check_forest(self) -> None:
        check_stages([self.word_trees, *self.context_trees], DECISIONS)
        for feature in share_features(self.word_trees)[0]:
            if feature.offset:
                raise ValueError(
                    f"word_trees see only the word itself. Move {feature} to context_trees."
                )

    def _check_memories(self) -> None:
        for features, _ in self.memories():
            for feature in features:
                undecided = feature.offset <= 0 if self.backward else feature.offset >= 0
                if feature.column == "rival" or (feature.column == "tag" and undecided):
                    raise ValueError(
                        f"{feature} is not decided when a word is tagged {self.direction}. "
                        f"Use ambitag[{feature.offset}]."
                    )

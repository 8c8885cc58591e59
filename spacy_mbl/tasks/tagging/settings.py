"""The settings of `mbl_tagger`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.options import LearnerOptions, check_choice, check_count
from spacy_mbl.tasks.presets import check_forest, check_stages, fill
from spacy_mbl.tasks.tagging.forest import ForestTagging, check_word_trees
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.mbt import Mbt
from spacy_mbl.tasks.tagging.model import DECISIONS, Settings, TaggingModel
from spacy_mbl.tasks.tagging.patterns import parse_features
from spacy_mbl.tasks.tagging.presets import PRESETS
from spacy_mbl.tasks.templates import Feature, share_features
from spacy_mbl.tasks.windows import Windows

FOREST_ONLY = ("word_trees", "context_trees", "candidates", "cutoff", "smoothing")
LEARNER_ONLY = (
    *("known_features", "unknown_features", "unknown_learner", "rare_count", "open_class"),
    *("numbers_unknown", "direction", "beam"),
)


@dataclass(frozen=True)
class TaggerSettings(Settings):
    """docs/tagger.md describes each."""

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
    def of(cls, preset: str = "accuracy", **given: Any) -> "TaggerSettings":
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=LEARNER_ONLY)
        )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("rare_count", self.rare_count, 1)
        check_choice("direction", self.direction, ("left_to_right", "right_to_left"))
        check_count("beam", self.beam, 1, 100)
        check_forest(self.candidates, self.smoothing, cutoff=self.cutoff)
        if self.learner is None:
            check_word_trees(self.word_trees)
            check_stages([self.word_trees, *self.context_trees], DECISIONS)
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

    @property
    def holds_out(self) -> bool:
        return self.learner is None

    def features(self) -> list[Feature]:
        if self.learner is not None:
            return [feature for some, _ in self.memories() for feature in some]
        return share_features(t for trees in (self.word_trees, *self.context_trees) for t in trees)[
            0
        ]

    def model(self, windows: Windows[str], lexicon: Lexicon) -> TaggingModel:
        if self.learner is not None:
            return Mbt(self, windows, lexicon)
        return ForestTagging(
            windows,
            lexicon,
            [self.word_trees, *self.context_trees],
            width=self.candidates,
            smoothing=self.smoothing,
            cutoff=self.cutoff,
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

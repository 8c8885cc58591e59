"""The settings of each way of tagging."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.features.settings import PresetSettings
from spacy_mbl.features.templates import (
    RUNNER_UP_COLUMNS,
    Feature,
    check_stages,
    features_of,
    parse_template,
    refuse_runner_up,
)
from spacy_mbl.io.settings import Settings, setting
from spacy_mbl.learners.options import LearnerOptions
from spacy_mbl.tasks.tagging import presets
from spacy_mbl.tasks.tagging.patterns import parse_features

DECISIONS = ("tag", *RUNNER_UP_COLUMNS)  # the columns that hold a tagger's own labels


@dataclass(frozen=True)
class TaggingSettings(Settings):
    """What every tagger has, whatever its method."""

    threshold: float = setting(
        0.1, "An ambitag leaves out the tags with a smaller share of the word's uses.", 0, 1
    )
    extra_features: str = setting(
        "tag[0] lower[0] tag[1] tag[-1]", "The IGTree that fills POS and MORPH, in this order."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_runner_up("extra_features", parse_template(self.extra_features))

    def features(self) -> list[Feature]:
        """Those of the method's templates."""
        return []

    def columns(self) -> list[str]:
        """The columns of words that any template names."""
        features = [*parse_template(self.extra_features), *self.features()]
        return sorted({column for column, _ in features} - {*DECISIONS})


def _check_word_trees(templates: Sequence[str]) -> None:
    check_stages([templates], DECISIONS)
    for feature in features_of(templates):
        if feature.offset:
            raise ValueError(f"word_trees see only the word itself, not {feature}.")


@dataclass(frozen=True)
class TaggerSettings(TaggingSettings, PresetSettings):
    """Those of `mbl_tagger`: forests or, with a `learner`, MBT."""

    PRESETS = presets.PRESETS

    word_trees: list[str] = setting(
        [],
        "Templates over the word alone. The first three propose the candidates.",
        method="forest",
    )
    context_trees: list[list[str]] = setting(
        [], "A list of templates per stage that follows.", method="forest"
    )
    cutoff: float = setting(
        0.003,
        "The first context stage scores only tags this likely, and each later one five times that.",
        1e-6,
        0.25,
        method="forest",
    )
    unknown_learner: dict[str, Any] | None = setting(
        None, "Other options than `learner` for unknown words.", method="learner"
    )
    known_features: str = setting("ddfa", "A template or a pattern.", method="learner")
    unknown_features: str = setting("pdasss", "The same for unknown words.", method="learner")
    rare_count: int = setting(
        5, "Words seen at most this often make the unknown-word cases.", 1, method="learner"
    )
    open_class: list[str] = setting(
        [], "Words with these tags make the unknown-word cases instead.", method="learner"
    )
    numbers_unknown: bool = setting(False, "Treat all numbers as unknown words.", method="learner")
    direction: str = setting(
        "left_to_right",
        "Tagging from the right mirrors the patterns.",
        choices=("left_to_right", "right_to_left"),
        method="learner",
    )
    beam: int = setting(
        1, "The tag sequences kept. Above 1, an IGTree is left unpruned.", 1, 100, method="learner"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.learner is None:
            _check_word_trees(self.word_trees)
            check_stages([self.word_trees, *self.context_trees], DECISIONS)
            return
        for feature in self.features():
            undecided = feature.offset <= 0 if self.backward else feature.offset >= 0
            if feature.column in RUNNER_UP_COLUMNS or (feature.column == "tag" and undecided):
                raise ValueError(
                    f"{feature} is not decided when a word is tagged {self.direction}. "
                    f"Use ambitag[{feature.offset}]."
                )

    @property
    def backward(self) -> bool:
        return self.direction == "right_to_left"

    def memories(self) -> list[tuple[list[Feature], LearnerOptions]]:
        """MBT's case bases: for known words, then for unknown ones."""
        unknown = self.learner if self.unknown_learner is None else self.unknown_learner
        pairs = ((self.known_features, self.learner), (self.unknown_features, unknown))
        # Pruning keeps every prediction, but not the probabilities that a beam multiplies.
        return [
            (
                parse_features(features, backward=self.backward),
                LearnerOptions.of_component(options, prune=self.beam == 1),
            )
            for features, options in pairs
        ]

    def features(self) -> list[Feature]:
        if self.learner is None:
            return features_of(self.word_trees, *self.context_trees)
        return [feature for features, _ in self.memories() for feature in features]


def _word_trees(default: list[str]) -> Any:
    return setting(default, "The templates of the forest that guesses a word's tags.")


@dataclass(frozen=True)
class CandidateSettings(TaggingSettings):
    """What the taggers have that start from each word's likely tags."""

    word_trees: list[str] = _word_trees(presets.PRESETS["accuracy"]["word_trees"])
    candidates: int = setting(8, "The most tags per word.", 2, 50)
    cutoff: float = setting(0.001, "The least probability that a tag starts with.", 1e-6, 0.25)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_word_trees(self.word_trees)

    def features(self) -> list[Feature]:
        return features_of(self.word_trees)


@dataclass(frozen=True)
class HmmSettings(CandidateSettings):
    """Those of `mbl_hmm_tagger`."""

    word_trees: list[str] = _word_trees(presets.SUFFIX_TREES)
    transitions: str = setting(
        "trigrams",
        "N-grams are interpolated with the shorter ones by Witten-Bell. The tree is TreeTagger's "
        "binary decision tree over the two tags before.",
        choices=("bigrams", "trigrams", "tree"),
    )
    least_gain: float = setting(
        20.0, "The tree is pruned of the last splits that gain fewer bits than this.", 0.01
    )


@dataclass(frozen=True)
class NetSettings(CandidateSettings):
    """Those of `mbl_net_tagger`."""

    word_trees: list[str] = _word_trees(presets.AFFIX_TREES)
    left: int = setting(3, "The words before the focus.", 0, 10)
    right: int = setting(2, "The words after it. 0 gives NETGRAM's context.", 0, 10)
    hidden: int = setting(0, "The units of a hidden layer, or 0 for none.", 0, 10_000)
    epochs: int = setting(4, "The passes over the corpus. A small one gets more.", 1, 1000)

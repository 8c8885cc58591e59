"""The settings of each way of tagging."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spacy_mbl.features.encoding.settings import EncoderSettings, check_votes, is_vote
from spacy_mbl.features.mbt_patterns import parse_features
from spacy_mbl.features.settings import PresetSettings
from spacy_mbl.features.templates import (
    RUNNER_UP_COLUMNS,
    Feature,
    check_stages,
    features_of,
    parse_template,
    refuse_runner_up,
)
from spacy_mbl.io.settings import Settings, check_choice, setting
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.tasks.tagging import presets

DECISIONS = ("tag", *RUNNER_UP_COLUMNS)  # the columns that hold a tagger's own labels
JOINT_DECISIONS = (*DECISIONS, "pos")
SIMILAR_COLUMNS = ("similar", "similar_runner_up", "similar_share")  # from static vectors
AUTO = "auto"
WHOLE = "all"  # the label of a joint stage that counts whole bundles


@dataclass(frozen=True)
class TaggingSettings(Settings):
    """What every tagger has, whatever its method."""

    threshold: float = setting(0.1, 0, 1, tuned=True)
    """An ambitag leaves out the tags with a smaller share of the word's uses."""
    usual_case: bool = setting(True)
    """A sentence in capitals or in lower case is read with each word in its usual case."""
    extra_features: str = setting("tag[0] lower[0] tag[1] tag[-1]")
    """The IGTree that fills POS and MORPH, in this order."""

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_runner_up("extra_features", parse_template(self.extra_features))
        _refuse_votes("extra_features", parse_template(self.extra_features))

    def with_vectors(self) -> "TaggingSettings":
        """Return the settings for a pipeline that has static word vectors."""
        return self

    def features(self) -> list[Feature]:
        """Return the features of the method's templates."""
        return []

    def columns(self) -> list[str]:
        """Return the columns of words that any template names."""
        features = [*parse_template(self.extra_features), *self.features()]
        return sorted({column for column, _ in features} - {*DECISIONS})


def sees_context(trees: Sequence[str]) -> bool:
    return any(n or c in JOINT_DECISIONS or is_vote(c) for c, n in features_of(trees))


def _refuse_votes(name: str, features: Sequence[Feature]) -> None:
    for column in filter(is_vote, (column for column, _ in features)):
        raise ValueError(f"{name} cannot use {column}, which only a forest's context stages have.")


def _check_word_trees(templates: Sequence[str]) -> None:
    check_stages([templates], DECISIONS)
    _refuse_votes("word_trees", features_of(templates))
    for feature in features_of(templates):
        if feature.offset:
            raise ValueError(f"word_trees see only the word itself, not {feature}.")


@dataclass(frozen=True)
class TaggerSettings(TaggingSettings, PresetSettings):
    """The settings of `mbl_tagger`: forests or, with a `learner`, MBT."""

    PRESETS = presets.PRESETS

    word_trees: list[str] = setting([], method="forest")
    """Templates over the word alone. The first three propose the candidates."""
    context_trees: list[list[str]] = setting([], method="forest")
    """A list of templates per stage that follows."""
    cutoff: float = setting(0.003, 1e-6, 0.25, method="forest", tuned=True)
    """The first context stage scores only tags this likely, and each later one five times that."""
    joint: bool = setting(False, method="forest")
    """Learn TAG, POS and MORPH [together](#tags-and-features-together)."""
    joint_stages: list[dict[str, Any]] = setting([], method="forest")
    """With `joint`, these take the place of `word_trees` and `context_trees`."""
    vectors: bool = setting(True, method="forest")
    """Use the pipeline's [static word vectors](encoder.md#static-vectors), if it has any."""
    unknown_learner: dict[str, Any] | None = setting(None, method="learner")
    """Other options than `learner` for unknown words."""
    known_features: str = setting("ddfa", method="learner")
    """A template or a pattern."""
    unknown_features: str = setting("pdasss", method="learner")
    """The same for unknown words."""
    rare_count: int = setting(5, 1, method="learner", tuned=True)
    """Words seen at most this often make the unknown-word cases."""
    open_class: list[str] | str = setting([], method="learner")
    """Words with these tags make the unknown-word cases instead. `"auto"` takes the tags that words
    seen only once have a tenth as often as their share of the corpus, or more."""
    numbers_unknown: bool = setting(False, method="learner")
    """Treat all numbers as unknown words."""
    direction: str = setting(
        "left_to_right", choices=("left_to_right", "right_to_left"), method="learner", tuned=True
    )
    """Tagging from the right mirrors the patterns."""
    beam: int = setting(1, 1, 100, method="learner", tuned=True)
    """The tag sequences kept per word. Above 1, an IGTree is left unpruned."""
    decoder: str = setting("beam", choices=("beam", "stack"), method="learner")
    """A stack decoder always extends the likeliest sequence so far, of whatever length, and drops
    one that ends as a likelier one did."""

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "TaggerSettings":
        settings = super().from_config(config)
        if config.get("rare_count") is not None and config.get("open_class") is None:
            settings = replace(settings, open_class=[])
        own_trees = config.get("context_trees") or config.get("joint_stages")
        if settings.encoder and settings.learner is None and not own_trees:
            settings = settings._with_trees([], presets.ENCODER_TREES)
        check_votes(config, settings.columns())
        return settings

    def with_vectors(self) -> "TaggerSettings":
        if self.learner is not None or not self.vectors or SIMILAR_COLUMNS[0] in self.columns():
            return self
        return self._with_trees(presets.SIMILAR_TREES, [])

    def _with_trees(self, of_word: Sequence[str], of_context: Sequence[str]) -> "TaggerSettings":
        """Return the settings with more trees in the stages that see the word alone, and in the
        first that see more."""
        if not self.joint:
            first, *rest = self.context_trees or [[]]
            later = list(filter(None, [[*first, *of_context], *rest]))
            return replace(self, word_trees=[*self.word_trees, *of_word], context_trees=later)
        stages = []
        for stage in self.joint_stages:
            added = of_context if sees_context(stage["trees"]) else of_word
            stages.append(
                stage
                | {"trees": [*stage["trees"], *(added if stage["label"] in (WHOLE, "POS") else ())]}
            )
        return replace(self, joint_stages=stages)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.open_class, str) and self.open_class != AUTO:
            raise ValueError(
                f"open_class is {self.open_class!r}, but must be 'auto' or a list of tags."
            )
        if self.joint:
            self._check_joint()
        if self.learner is None:
            _check_word_trees(self.word_trees)
            check_stages([self.word_trees, *self.context_trees], DECISIONS)
            return
        _refuse_votes("A learner", self.features())
        for feature in self.features():
            undecided = feature.offset <= 0 if self.backward else feature.offset >= 0
            if feature.column in RUNNER_UP_COLUMNS or (feature.column == "tag" and undecided):
                raise ValueError(
                    f"{feature} is not decided when a word is tagged {self.direction}. "
                    f"Use ambitag[{feature.offset}]."
                )

    def _check_joint(self) -> None:
        for stage in self.joint_stages:
            if set(stage) != {"label", "trees"}:
                raise ValueError(f"Each of joint_stages has a label and trees, unlike {stage}.")
        check_stages([stage["trees"] for stage in self.joint_stages], JOINT_DECISIONS)
        _check_word_trees(self.joint_stages[0]["trees"])
        check_choice("The first label in joint_stages", self.joint_stages[0]["label"], [WHOLE])

    @property
    def backward(self) -> bool:
        return self.direction == "right_to_left"

    def memories(self) -> list[tuple[list[Feature], LearnerOptions]]:
        """Return MBT's case bases: for known words, then for unknown ones."""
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
        if self.joint:
            features = features_of(*(stage["trees"] for stage in self.joint_stages))
            return [feature for feature in features if feature.column != "pos"]
        if self.learner is None:
            return features_of(self.word_trees, *self.context_trees)
        return [feature for features, _ in self.memories() for feature in features]


@dataclass(frozen=True)
class CandidateSettings(TaggingSettings):
    """What the taggers have that start from each word's likely tags."""

    word_trees: list[str] = setting(presets.PRESETS["accuracy"]["word_trees"])
    """The templates of the forest that guesses a word's tags."""
    candidates: int = setting(8, 2, 50, tuned=True)
    """The most tags per word."""
    cutoff: float = setting(0.001, 1e-6, 0.25, tuned=True)
    """The least probability that a tag starts with."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_word_trees(self.word_trees)

    def features(self) -> list[Feature]:
        return features_of(self.word_trees)


@dataclass(frozen=True)
class HmmSettings(CandidateSettings):
    """The settings of `mbl_hmm_tagger`."""

    word_trees: list[str] = setting(presets.SUFFIX_TREES)
    transitions: str = setting("trigrams", choices=("bigrams", "trigrams", "tree"), tuned=True)
    """N-grams are interpolated with the shorter ones by Witten-Bell. The tree is TreeTagger's
    binary decision tree over the tags before."""
    context: int = setting(2, 1, 3, tuned=(1, 2, 3))
    """The tags before that the tree may ask about."""
    least_gain: float = setting(20.0, 0.01, tuned=True)
    """The tree is pruned of the last splits that gain fewer bits than this."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.context != 2 and self.transitions != "tree":
            raise ValueError("context has no effect on n-grams. Set transitions = 'tree'.")
        if self.context == 3 and self.candidates > 12:
            raise ValueError("With a context of 3 tags, candidates is at most 12.")


@dataclass(frozen=True)
class NetSettings(CandidateSettings):
    """The settings of `mbl_net_tagger`."""

    word_trees: list[str] = setting(presets.AFFIX_TREES)
    left: int = setting(3, 0, 10, tuned=True)
    """The words before the focus."""
    right: int = setting(2, 0, 10, tuned=True)
    """The words after it."""
    sees_word: bool = setting(True)
    """With `false` it is NETGRAM, which predicts a tag from the `left` tags before it alone."""
    hidden: int = setting(0, 0, 10_000, tuned=(0, 50, 200))
    """The units of a hidden layer, or 0 for none."""
    epochs: int = setting(4, 1, 1000, tuned=True)
    """The passes over the corpus. A small one gets more."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.sees_word and not self.left:
            raise ValueError("A network that sees no word needs tags: left must be at least 1.")


@dataclass(frozen=True)
class NeighbourSettings(TaggingSettings, EncoderSettings):
    """The settings of `mbl_encoder_tagger`."""

"""The parser's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spacy_mbl.features.encoding.settings import EncoderSettings, check_votes
from spacy_mbl.features.templates import check_stages, features_of
from spacy_mbl.io.settings import setting
from spacy_mbl.tasks.parsing import presets
from spacy_mbl.tasks.parsing.names import (
    ARC_COLUMNS,
    NEED_A_TREE,
    OF_HEAD,
    PLACED_COLUMNS,
    RANKED_COLUMNS,
)


@dataclass(frozen=True)
class ParserSettings(EncoderSettings):
    """The settings of `mbl_parser`."""

    PRESETS = presets.PRESETS

    preset: str = setting("accuracy", choices=tuple(PRESETS), stored=False)
    """It fills in the settings that you leave open."""
    head_trees: list[list[str]] = setting([])
    """A list of templates for each stage that ranks heads. The first sees every pair of words."""
    guess_trees: list[str] = setting([])
    """The templates that guess each candidate's relation, once there is a tree. Without them, arcs
    have no relation until the end. The first three propose."""
    relation_trees: list[str] = setting([])
    """The templates that give the last tree its relations. The first three propose."""
    candidates: int = setting(5, 2, 64, tuned=True)
    """The most heads that a word keeps after a stage. After the first it is twice as many."""
    cutoff: float = setting(0.01, 1e-6, 0.25, tuned=True)
    """A head that is less likely is dropped. After the first stage it is a quarter as high. Higher
    is faster."""
    min_runner_up: float = setting(0.0, 0, 0.25)
    """A proposed relation stands unless its runner-up is this likely. Higher is faster."""
    smoothing: float = setting(3.0, 0.01, 1000, tuned=True)
    """How many imagined arcs hold a node to its parent."""
    groups: int = setting(8, 1, 100, tuned=True)
    """A forest's sets of weights: one for each of the commonest word classes, and one for the
    rest."""
    price: float = setting(0.0, 0, 1)
    """Training drops the [levels of trees](architecture.md#pruning) that are worth less. Higher is
    faster, and 0 keeps all."""
    usual_case: bool = setting(True)
    """A sentence in capitals or in lower case is read with each word in its usual case."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages([*self.head_trees, self.relation_trees], (*NEED_A_TREE, *RANKED_COLUMNS))
        if not self.head_trees:
            raise ValueError("head_trees needs a stage.")
        for feature in features_of(*self.stages()):
            if feature.offset and feature.column in ARC_COLUMNS:
                raise ValueError(f"{feature.column} is the arc's own, so it cannot be {feature}.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "ParserSettings":
        settings = super().from_config(config)
        if settings.encoder:
            added = presets.ENCODER_TREES
            stages = zip(settings.head_trees, added["head_trees"], strict=False)
            with_votes: dict[str, Any] = {
                "head_trees": [[*own, *votes] for own, votes in stages],
                "guess_trees": settings.guess_trees
                and [*added["guess_trees"], *settings.guess_trees],
                "relation_trees": [*added["relation_trees"], *settings.relation_trees],
            }
            settings = replace(
                settings, **{k: v for k, v in with_votes.items() if not config.get(k)}
            )
        check_votes(config, settings.type_columns())
        return settings

    def stages(self) -> Sequence[Sequence[str]]:
        """Return the templates of each forest."""
        return list(filter(None, [*self.head_trees, self.guess_trees, self.relation_trees]))

    def type_columns(self) -> set[str]:
        """Return the columns that the templates name, and that the kernels do not work out."""
        named = {column for column, _ in features_of(*self.stages())} - {*ARC_COLUMNS}
        return {column.removeprefix(OF_HEAD) for column in named} - {*PLACED_COLUMNS}


def needs_a_tree(templates: Sequence[str]) -> bool:
    return any(column in NEED_A_TREE for column, _ in features_of(templates))

"""Filling in settings from a preset, and the checks that tasks share."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from spacy_mbl.core.options import check_choice, check_count, check_number
from spacy_mbl.tasks.templates import share_features


def fill(
    presets: Mapping[str, Mapping[str, Any]],
    preset: str,
    given: Mapping[str, Any],
    *,
    forest_only: Collection[str],
    learner_only: Collection[str],
) -> dict[str, Any]:
    """Merge settings, and refuse one that would have no effect.

    A `learner` setting, from the user or the preset, takes the place of the forest.
    """
    check_choice("preset", preset, presets)
    given = {name: value for name, value in given.items() if value is not None}
    settings = {**presets[preset], **given}
    has_learner = settings.get("learner") is not None
    for name in given:
        if name in forest_only and has_learner:
            raise ValueError(
                f"{name} is a setting of the forest. Use it with the preset 'efficiency' or "
                "'accuracy', and no learner."
            )
        if name in learner_only and not has_learner:
            raise ValueError(
                f"{name} has no effect on the forest of the preset {preset!r}. Use the preset "
                '\'paper\', or name a learner, such as learner = {"algorithm": "igtree"}.'
            )
    return settings


def check_forest(candidates: int, smoothing: float, **probabilities: float) -> None:
    check_count("candidates", candidates, 2, 1000)
    for name, probability in probabilities.items():
        check_number(name, probability, 1e-6, 0.25)
    check_number("smoothing", smoothing, 0.01, 1000)


def check_stages(stages: Sequence[Sequence[str]], decisions: Collection[str]) -> None:
    if not stages or not all(stages):
        raise ValueError("There must be a stage, and each stage needs at least one template.")
    for feature in share_features(stages[0])[0]:
        if feature.column in decisions:
            raise ValueError(f"The first stage cannot see {feature}: no stage comes before it.")

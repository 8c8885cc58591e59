"""Presets only fill in the settings that the user leaves open."""

from collections.abc import Collection, Mapping
from typing import Any

from spacy_mbl.core.options import check_choice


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

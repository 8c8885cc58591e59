"""Feature templates such as "ambitag[0] tag[-1] suffix3[0]"."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

MAX_OFFSET = 100
RUNNER_UP_COLUMNS = ("runner_up", "rival")  # the second is the older name
_FEATURE = re.compile(r"([A-Za-z_]\w*)\[([+-]?\d+)\]")


class Feature(NamedTuple):
    """The value of a column at an offset from the focus item."""

    column: str
    offset: int

    def __str__(self) -> str:
        return f"{self.column}[{self.offset}]"


def parse_template(template: str) -> list[Feature]:
    features = []
    for text in template.split():
        match = _FEATURE.fullmatch(text)
        if not match or abs(int(match[2])) > MAX_OFFSET:
            raise ValueError(
                f"Cannot read {text!r} in the template {template!r}. A feature is a column and "
                f"an offset of at most {MAX_OFFSET}, as in 'word[-1]'."
            )
        features.append(Feature(match[1], int(match[2])))
    if not features:
        raise ValueError("A template needs at least one feature, such as 'word[0]'.")
    return features


def share_features(templates: Iterable[str]) -> tuple[list[Feature], list[list[int]]]:
    """List the distinct features of several templates, and each template as places in that list."""
    places: dict[Feature, int] = {}
    orders = [
        [places.setdefault(feature, len(places)) for feature in parse_template(template)]
        for template in templates
    ]
    return list(places), orders


def features_of(*stages: Iterable[str]) -> list[Feature]:
    """Return the distinct features in the templates of some stages."""
    return share_features(chain(*stages))[0]


def check_stages(stages: Sequence[Sequence[str]], decisions: Collection[str]) -> None:
    """Check the templates of some stages. `decisions` are the columns that a stage gets from the
    one before."""
    if not stages or not all(stages):
        raise ValueError("There must be a stage, and each stage needs at least one template.")
    for feature in features_of(stages[0]):
        if feature.column in decisions:
            raise ValueError(f"The first stage cannot see {feature}: no stage comes before it.")


def refuse_runner_up(name: str, features: Iterable[Feature]) -> None:
    for column, _ in features:
        if column in RUNNER_UP_COLUMNS:
            raise ValueError(f"{name} cannot use {column}, which only the forest has.")

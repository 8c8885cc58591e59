"""Feature templates such as "ambitag[0] tag[-1] suffix3[0]"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

MAX_OFFSET = 100
_FEATURE = re.compile(r"([A-Za-z_]\w*)\[([+-]?\d+)\]")


class Feature(NamedTuple):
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


def column_names(stages: Iterable[Iterable[str]], decisions: Iterable[str]) -> list[str]:
    """The columns that the templates of some stages name, other than `decisions`."""
    features, _ = share_features(template for stage in stages for template in stage)
    return sorted({feature.column for feature in features}.difference(decisions))

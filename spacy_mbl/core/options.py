"""The options of a memory-based learner, with TiMBL's defaults."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from spacy_mbl.core.weights import MEASURES

ALGORITHMS = ("ib1", "igtree", "tribl", "tribl2")
DECISION_TREE = "decision_tree"  # the one algorithm that TiMBL lacks
WEIGHTINGS = (*MEASURES, "tree_selection", "order")
# The search kernel knows these two by their places.
METRICS = ("overlap", "mvdm", "jeffrey")
VOTINGS = ("majority", "inverse_distance", "inverse_linear", "exponential")
EDITS = (None, "redundant", "misleading")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        raise ValueError(
            f"{name} is {value!r}, but must be one of {', '.join(map(repr, choices))}."
        )


def check_count(name: str, value: Any, least: int, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} is {value!r}, but must be a whole number.")
    check_number(name, value, least, most)


def check_number(name: str, value: Any, least: float, most: float = 1e100) -> None:
    if not isinstance(value, Real) or not least <= float(value) <= most:
        limits = f"at least {least}" if most >= 1e100 else f"from {least} to {most}"
        raise ValueError(f"{name} is {value!r}, but must be a finite number, {limits}.")


@dataclass(frozen=True)
class LearnerOptions:
    algorithm: str = "ib1"
    weighting: str | Sequence[float] = "gain_ratio"
    metric: str | Sequence[str] = "overlap"
    k: int = 1
    voting: str = "majority"
    tribl_depth: int = 1
    decay: float = 1.0
    prune: bool = True
    edit: str | None = None
    back_off: Sequence[int] = ()  # the only depths at which an IGTree's match counts

    def __post_init__(self) -> None:
        check_choice("algorithm", self.algorithm, (*ALGORITHMS, DECISION_TREE))
        check_choice("voting", self.voting, VOTINGS)
        check_choice("edit", self.edit, EDITS)
        if self.prune not in (True, False):
            raise ValueError(f"prune is {self.prune!r}, but must be true or false.")
        check_count("k", self.k, 1, 2**30)
        check_count("tribl_depth", self.tribl_depth, 1)
        for depth in self.back_off:
            check_count("A depth in back_off", depth, 1)
        if self.back_off and self.algorithm != "igtree":
            raise ValueError("back_off is an option of the algorithm 'igtree' alone.")
        check_number("decay", self.decay, 0)
        for metric in self.metric if _is_list(self.metric) else [self.metric]:
            check_choice("metric", metric, METRICS)
        if _is_list(self.weighting):
            for weight in self.weighting:
                check_number("A weight in weighting", weight, 0)
        else:
            check_choice("weighting", self.weighting, WEIGHTINGS)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "LearnerOptions":
        for name in options:
            check_choice("A learner's option", name, [field.name for field in fields(cls)])
        return cls(**options)

    def check_width(self, n_features: int) -> None:
        for name, value in (("weighting", self.weighting), ("metric", self.metric)):
            if _is_list(value) and len(value) != n_features:
                raise ValueError(f"{name} has {len(value)} items for {n_features} features.")


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | Mapping)

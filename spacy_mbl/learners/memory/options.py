"""The options of a memory-based learner, with TiMBL's defaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.io.settings import (
    Settings,
    check_choice,
    check_count,
    check_number,
    is_list,
    setting,
)
from spacy_mbl.learners.memory.weights import MEASURES

ALGORITHMS = ("ib1", "igtree", "tribl", "ib2", "tribl2")  # in the order of TiMBL's -a
DECISION_TREE = "decision_tree"  # the one algorithm that TiMBL lacks
WEIGHTINGS = (*MEASURES, "tree_selection", "order")
# The search kernel knows these two by their places.
METRICS = ("overlap", "mvdm", "jeffrey", "numeric", "levenshtein", "dice")
VOTINGS = ("majority", "inverse_distance", "inverse_linear", "exponential")
BY_VALUE = METRICS[3:]  # these look at the values themselves, and not at their cases


@dataclass(frozen=True)
class LearnerOptions(Settings):
    """How a `Learner` weighs, searches and edits its case base."""

    algorithm: str = setting("ib1", choices=(*ALGORITHMS, DECISION_TREE))
    """How the cases are searched. TiMBL's `-a`."""
    weighting: str | Sequence[float] = setting("gain_ratio")
    """How features are weighed, or your own weight for each. TiMBL's `-w`."""
    metric: str | Sequence[str] = setting("overlap", choices=METRICS)
    """The distance of two values, or one per feature. TiMBL's `-m`."""
    k: int = setting(1, 1, 2**30)
    """All cases at the `k` nearest distances vote. TiMBL's `-k`."""
    voting: str = setting("majority", choices=VOTINGS)
    """How distance weighs a vote. TiMBL's `-d`."""
    decay: float = setting(1.0, 0)
    """An exponential vote is exp(-`decay` * distance). TiMBL's `-dED:`."""
    tribl_depth: int = setting(1, 1)
    """The features that TRIBL tests as a tree. TiMBL's `-q`."""
    bootstrap: int = setting(100, 1)
    """The first cases, which IB2 stores whatever it would make of them. TiMBL's `-b`."""
    binary: bool = setting(False)
    """A decision tree asks only whether a feature has one value, as SPATTER's does."""
    case_weighting: str | None = setting(None, choices=("typicality",))
    """A case's vote counts by how much more like its own class it is than like the others."""
    prune: bool = setting(True)
    """Pruning an IGTree changes no prediction, but makes its probabilities coarser."""
    edit: str | None = setting(None, choices=("redundant", "misleading"))
    """The cases to remove after training."""
    back_off: Sequence[int] = setting([])
    """The only depths at which an IGTree's match counts."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for depth in self.back_off:
            check_count("A depth in back_off", depth, 1)
        if self.back_off and self.algorithm != "igtree":
            raise ValueError("back_off is an option of the algorithm 'igtree' alone.")
        if self.edit and self.algorithm == "ib2":
            raise ValueError("The algorithm 'ib2' edits the cases itself, and takes no edit.")
        if self.binary and self.algorithm != DECISION_TREE:
            raise ValueError("binary is an option of the algorithm 'decision_tree' alone.")
        if is_list(self.weighting):
            for weight in self.weighting:
                check_number("A weight in weighting", weight, 0)
        else:
            check_choice("weighting", self.weighting, WEIGHTINGS)

    @classmethod
    def of_component(cls, given: Mapping[str, Any] | None, **defaults: Any) -> "LearnerOptions":
        """Return the options in a component's `learner` setting, where an IGTree is the default."""
        options = cls.from_config({"algorithm": "igtree", **defaults, **(given or {})})
        if refused := [name for name in options.metrics(1) if name in BY_VALUE]:
            raise ValueError(
                f"The metric {refused[0]!r} is for MemoryClassifier and classify only."
            )
        return options

    def metrics(self, n_features: int) -> Sequence[str]:
        return [self.metric] * n_features if isinstance(self.metric, str) else self.metric

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Restore a pickle, which lacks the newer options if it is old."""
        LearnerOptions.__init__(self, **state)

    def check_width(self, n_features: int) -> None:
        for name, value in (("weighting", self.weighting), ("metric", self.metric)):
            if is_list(value) and len(value) != n_features:
                raise ValueError(f"{name} has {len(value)} items for {n_features} features.")

"""How far a score could be off, and whether two models differ. The units are Docs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Doubles
from spacy_mbl.pipeline.base.measures import Tally

RESAMPLES = 2000


def _ratio(tally: Doubles, rows: NDArray[Any], axis: int) -> Doubles:
    numerator, denominator = (column[rows.astype(np.intp)].sum(axis) for column in tally.T)
    return np.asarray(numerator / denominator.clip(1))


def interval(tally: Tally) -> tuple[float, float] | None:
    """Return the bootstrap's 95% interval. One Doc gives none."""
    from scipy.stats import bootstrap

    counts = np.array(tally, np.float64)
    if len(rows := np.flatnonzero(counts[:, 1])) < 2:
        return None
    low, high = bootstrap(
        (rows,),
        lambda some, axis: _ratio(counts, some, axis),
        n_resamples=RESAMPLES,
        batch=50,
        method="percentile",
        random_state=0,
    ).confidence_interval
    return float(low), float(high)


def p_value(one: Tally, other: Tally) -> float | None:
    """Return the p-value of a two-sided test that swaps the two models' results Doc by Doc."""
    from scipy.stats import permutation_test

    if len(one) < 2:
        return None
    both, rows = np.array([*one, *other], np.float64), np.arange(len(one), dtype=np.intp)
    result = permutation_test(
        (rows, rows + len(one)),
        lambda a, b, axis: _ratio(both, a, axis) - _ratio(both, b, axis),
        permutation_type="samples",
        n_resamples=RESAMPLES,
        batch=50,
        random_state=0,
    )
    return float(result.pvalue)


def folds_p_value(one: Sequence[float], other: Sequence[float]) -> float:
    """Return the p-value of a paired t-test over two models' scores on the same folds."""
    from scipy.stats import ttest_rel

    return 1.0 if one == other else float(ttest_rel(one, other).pvalue)

"""TiMBL's ways of writing the learner's options. Our own names pass through."""

import re
from typing import Any

from spacy_mbl.io.settings import check_choice
from spacy_mbl.learners.memory.options import ALGORITHMS, METRICS

_WEIGHTINGS = ("none", "gain_ratio", "info_gain", "chi_square", "shared_variance")
_VOTINGS = {"Z": "majority", "ID": "inverse_distance", "IL": "inverse_linear", "ED": "exponential"}
_METRICS = dict(zip(("O", "M", "J", "N", "L", "DC", "I"), (*METRICS, ""), strict=True))
_SOME_FEATURES = re.compile(r"([A-Za-z]+)(\d+(?:-\d+)?(?:,\d+(?:-\d+)?)*)")


def read_options(algorithm: str, weighting: str, voting: str) -> dict[str, Any]:
    algorithms = {str(number): name for number, name in enumerate(ALGORITHMS)}
    weightings = {str(number): name for number, name in enumerate(_WEIGHTINGS)}
    weightings |= dict(zip(("nw", "gr", "ig", "x2", "sv"), _WEIGHTINGS, strict=True))
    kind, _, decay = voting.partition(":")
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)?", decay):
        raise ValueError(f"The decay in {voting!r} must be one number, as in ED:3.")
    return {
        "algorithm": algorithms.get(algorithm, algorithm.lower()),
        "weighting": weightings.get(weighting, weighting),
        "voting": _VOTINGS.get(kind, kind),
        "decay": float(decay or 1),
    }


def read_metrics(text: str, n_features: int) -> list[str]:
    """Return each feature's metric, from a text such as "O:N1,4-6:I2". That of an ignored feature
    is ""."""
    usual, *others = text.split(":")
    metrics = [_metric(usual)] * n_features
    for part in others:
        if not (match := _SOME_FEATURES.fullmatch(part)):
            raise ValueError(
                f"Cannot read {part!r} in the metric {text!r}. Write as in O:N1,4-6:I2."
            )
        for stretch in match[2].split(","):
            first, last = (int(stretch.split("-")[end]) for end in (0, -1))
            if not 1 <= first <= last <= n_features:
                raise ValueError(
                    f"The metric names {stretch}, but the features are 1 to {n_features}."
                )
            metrics[first - 1 : last] = [_metric(match[1])] * (last + 1 - first)
    if not any(metrics):
        raise ValueError(f"The metric {text!r} ignores every feature.")
    return metrics


def _metric(name: str) -> str:
    check_choice("A metric", name, [*METRICS, *_METRICS])
    return _METRICS.get(name, name)

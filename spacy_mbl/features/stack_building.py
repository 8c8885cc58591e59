"""Making stacks from templates."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.settings import StackSettings
from spacy_mbl.features.templates import parse_template, share_features
from spacy_mbl.learners.forest.forest import PENALTY, Forest
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage, Memory

FIRST_CUTOFF = 3e-4  # for the first stage, whose proposed probabilities are rough
MAX_THRESHOLD = 0.25
# Each stage knows more than the last, and can pass over more.
CUTOFF_GROWTH = 5
RUNNER_UP_GROWTH = 10


def build_stack(
    settings: StackSettings, columns: Columns, labels: Symbols[str], n_groups: int = 1
) -> Stack:
    """Return the forests or the learners that a task's settings describe."""
    if memories := settings.memories():
        return Stack(
            [
                Memory(
                    columns.window(parse_template(template), labels),
                    LearnerOptions.of_component(options),
                    holds_out=number < len(memories),
                )
                for number, (template, options) in enumerate(memories, 1)
            ]
        )
    return Stack(
        forest_stages(
            columns,
            labels,
            settings.trees,
            width=settings.candidates,
            smoothing=settings.smoothing,
            min_runner_up=settings.min_runner_up,
            n_groups=n_groups,
            price=settings.price,
        )
    )


def forest_stages(
    columns: Columns,
    labels: Symbols[str],
    templates: Sequence[Sequence[str]],
    *,
    width: int,
    smoothing: float,
    cutoff: float = 0,
    min_runner_up: float = 0,
    first_runner_up: float = 0,
    n_groups: int = 1,
    penalty: float = PENALTY,
    price: float = 0,
) -> list[ForestStage]:
    """Return a forest for each list of templates. `cutoff` or `min_runner_up` is the second
    one's, and `first_runner_up` is the first one's `min_runner_up`."""

    def threshold(second: float, growth: int, number: int) -> float:
        return min(second * growth ** (number - 1), MAX_THRESHOLD) if number else 0

    stages = []
    for number, trees in enumerate(templates):
        features, orders = share_features(trees)
        forest = Forest(
            orders,
            labels.__len__,
            smoothing=smoothing,
            cutoff=threshold(cutoff, CUTOFF_GROWTH, number) or FIRST_CUTOFF,
            min_runner_up=(
                threshold(min_runner_up, RUNNER_UP_GROWTH, number) if number else first_runner_up
            ),
            n_groups=n_groups,
            penalty=penalty,
            price=price,
        )
        stages.append(ForestStage(columns.window(features, labels), forest, width))
    return stages


def groups_of(values: Ints, n_groups: int) -> Ints:
    """Return a group for each of the first values of a column, and one for all others."""
    groups: Ints = np.minimum((values - FIRST).view(np.uint32), n_groups - 1).view(np.int32)
    return groups

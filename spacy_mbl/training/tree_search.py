"""Choosing a forest's trees, on one corpus or on several together.

A round adds random variants of the trees, trains, and drops the last levels of trees for as long as
one is worth less than its price. A level's worth is the share by which the log loss on held-out
folds would rise without it, as a mean over the corpora. So one training judges all variants.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, TypeAlias

import numpy as np

from spacy_mbl.features.templates import Feature, features_of, parse_template
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.forest.loglinear import Fit
from spacy_mbl.learners.forest.pruning import Surgeon
from spacy_mbl.learners.forest.scorers import PROPOSERS
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks import Task

# From settings to a task that was trained with them, for each corpus.
Training: TypeAlias = Callable[[Mapping[str, Any]], Sequence[Task[Any]]]
Templates: TypeAlias = list[list[Feature]]

FORESTS = (
    "word_trees",
    "context_trees",
    "trees",
    "token_trees",
    "sentence_trees",
    "split_trees",
    "letter_trees",
    "head_trees",
    "guess_trees",
    "relation_trees",
)
SPELLING = ("lower", "shape", "case", "prefix1", "prefix2", "suffix1", "suffix2", "suffix3")
MAX_LEVELS = 5  # of a variant
LEAST_LOSS = 100  # so that a decision which a corpus hardly needs has no great say
VARIANTS = 16  # per stage and round
PRICE = 1e-4


def tree_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of those of a component's settings that hold the trees in use. No two stages
    share a list."""
    if settings.get("learner") is not None:
        return {}
    if settings.get("joint"):
        stages = settings["joint_stages"]
        return {"joint_stages": [stage | {"trees": list(stage["trees"])} for stage in stages]}
    return {name: deepcopy(settings[name]) for name in FORESTS if settings.get(name)}


def stages_in(trees: Mapping[str, Any]) -> Iterator[tuple[list[str], int]]:
    """Yield each forest's templates in what `tree_settings` gives, and how many propose
    candidates."""
    for name, stages in trees.items():
        for number, stage in enumerate(
            [stages] if stages and isinstance(stages[0], str) else stages
        ):
            proposes = not number and name not in ("context_trees", "head_trees")
            yield stage["trees"] if isinstance(stage, dict) else stage, PROPOSERS * proposes


def search_round(
    trees: Mapping[str, Any],
    train: Training,
    chance: random.Random,
    *,
    n_variants: int = VARIANTS,
    price: float = PRICE,
    allows: Callable[[Mapping[str, Any]], bool] = bool,
) -> dict[str, Any]:
    """Return better trees. Both they and the given ones are as `tree_settings` has them. A variant
    is tried only if the component `allows` the trees with it."""
    trees = deepcopy(dict(trees))
    for stage, n_fixed in stages_in(trees):
        if len(stage) > n_fixed:  # more proposers would change which cases the later stages get
            for variant in variants(stage, n_variants, chance):
                stage.append(variant)
                if not allows(trees):
                    stage.pop()
    trained = [list(_forests(task)) for task in train(trees)]
    for stage, n_fixed in stages_in(trees):
        wanted = list(map(parse_template, stage))
        if forests := list(filter(None, (_take(some, wanted) for some in trained))):
            stage[:] = _pruned(stage, forests, n_fixed, price)
    return {name: list(filter(_has_trees, stages)) for name, stages in trees.items()}


def _has_trees(stage: Any) -> bool:
    return bool(stage["trees"] if isinstance(stage, dict) else stage)


def variants(trees: Sequence[str], n: int, chance: random.Random) -> list[str]:
    """Return trees that start as one of these does, and go on with features like theirs."""
    pool = [feature for tree in trees for feature in parse_template(tree)]
    offsets = sorted({0, *(feature.offset for feature in features_of(trees))})

    are_letters = any(feature.column == "margin" for feature in pool)  # they have no spelling

    def any_feature() -> Feature:
        column, offset = chance.choice(pool)
        if chance.random() < 0.1 and not are_letters:
            column = chance.choice(SPELLING)
        return Feature(column, chance.choice(offsets) if chance.random() < 0.3 else offset)

    found = set()
    for _ in range(n):
        start = parse_template(chance.choice(trees))[: chance.randrange(MAX_LEVELS)]
        longer = list(dict.fromkeys([*start, any_feature(), any_feature()]))
        found.add(" ".join(map(str, longer[:MAX_LEVELS])))
    return sorted(found - {*trees})


def _forests(task: Task[Any]) -> Iterator[tuple[Templates, Forest]]:
    for stack in task.stacks().values():
        for stage in stack.stages:
            if isinstance(stage, ForestStage) and stage.forest.fits:
                features = parse_template(" ".join(stage.window.names))
                yield [[features[f] for f in order] for order in stage.forest.orders], stage.forest


def _take(forests: list[tuple[Templates, Forest]], templates: Templates) -> Forest | None:
    """Remove the first forest with these templates."""
    for number, (own, _) in enumerate(forests):
        if own == templates:
            return forests.pop(number)[1]
    return None


def _pruned(trees: list[str], forests: Sequence[Forest], n_fixed: int, price: float) -> list[str]:
    """Prune one stage's trees. `forests` has one for each corpus."""
    depths = [len(tree.split()) for tree in trees]
    surgeon = surgeon_for(depths, [forest.fits for forest in forests], forests[0].penalty)
    surgeon.prune(price, n_fixed, may_empty=True)
    kept = [" ".join(tree.split()[:n]) for tree, n in zip(trees, surgeon.depths, strict=True) if n]
    return kept[:n_fixed] + sorted({*kept[n_fixed:]} - {*kept[:n_fixed]})


def surgeon_for(depths: Sequence[int], fits: Sequence[Sequence[Fit]], penalty: float) -> Surgeon:
    """Return a surgeon whose prices are shares of the loss. `fits` has those of each corpus."""
    losses = np.array([sum(fit.loss for fit in some) + LEAST_LOSS for some in fits])
    scales = 1 / (len(fits) * np.sqrt(losses * losses.mean()))  # a hard corpus counts for more
    each = np.repeat(scales, list(map(len, fits))).tolist()
    return Surgeon(depths, [fit for some in fits for fit in some], each, penalty)

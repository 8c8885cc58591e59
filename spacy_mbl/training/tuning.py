"""Hill climbing over a component's settings and templates."""

import random
import time
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from spacy_mbl.features.templates import Feature, parse_template
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.options import BY_VALUE, METRICS, VOTINGS
from spacy_mbl.learners.weights import MEASURES
from spacy_mbl.tasks.chunking.settings import SCHEMES
from spacy_mbl.tasks.tagging.patterns import parse_features
from spacy_mbl.tasks.tagging.settings import HmmSettings, TaggerSettings

NUMBERS = (
    *("smoothing", "candidates", "cutoff", "min_runner_up", "threshold", "rare_count", "beam"),
    *("hypotheses", "least_gain", "left", "right", "epochs", "classes", "rule_scale", "anchor"),
)
CHOICES: dict[str, Sequence[Any]] = {
    "scheme": SCHEMES,
    "direction": TaggerSettings.declarations()["direction"][1].choices,
    "transitions": HmmSettings.declarations()["transitions"][1].choices,
    "constraints": ("TCH", "BTCH", "BCH", "TH"),
    "hidden": (0, 50, 200),
}
LEARNER_CHOICES: dict[str, Sequence[Any]] = {
    "algorithm": ("igtree", "ib1", "tribl2"),
    "weighting": tuple(MEASURES),
    "metric": [name for name in METRICS if name not in BY_VALUE],
    "voting": VOTINGS,
    "k": (1, 3, 5, 9),
}
TEMPLATES = ("known_features", "unknown_features", "features", "second_features")
FORESTS = ("word_trees", "context_trees", "trees")
SPELLING = ("lower", "shape", "case", "prefix1", "prefix2", "suffix1", "suffix2", "suffix3")
MAX_MISSES = 300  # changes in a row that were tried before, or are not allowed


class Trial(NamedTuple):
    """Some settings that differ from the defaults, and what they scored."""

    score: float  # higher is better
    changes: dict[str, Any]


def climb(
    defaults: Mapping[str, Any],
    allows: Callable[[Mapping[str, Any]], bool],
    measure: Callable[[Mapping[str, Any]], float],
    seconds: float,
    progress: Progress,
) -> tuple[Trial, Trial]:
    """The defaults' trial and the best one. A change is kept only if it scores higher.

    No trial starts unless there is time for one as slow as the slowest so far.
    """
    rng, started = random.Random(0), time.monotonic()
    first = best = Trial(measure({}), {})
    slowest, tried, misses = time.monotonic() - started, set(), 0
    progress(f"the defaults score {100 * abs(first.score):.2f}")
    while time.monotonic() - started + slowest < seconds and misses < MAX_MISSES:
        name, value = mutate({**defaults, **best.changes}, rng)
        changes = {k: v for k, v in (best.changes | {name: value}).items() if v != defaults[k]}
        if changes in ({}, best.changes) or repr(changes) in tried or not allows(changes):
            misses += 1
            continue
        tried.add(repr(changes))
        misses, before = 0, time.monotonic()
        trial = Trial(measure(changes), changes)
        slowest = max(slowest, time.monotonic() - before)
        verdict = ", the best so far" if trial.score > best.score else ""
        progress(f"trial {len(tried)} changes {name}: {100 * abs(trial.score):.2f}{verdict}")
        best = trial if verdict else best
    return first, best


def mutate(settings: Mapping[str, Any], rng: random.Random) -> tuple[str, Any]:
    """One setting, and another value for it."""
    names = [name for name in (*NUMBERS, *CHOICES) if name in settings]
    names += [name for name in (*TEMPLATES, *FORESTS, "learner") if settings.get(name)] * 4
    if settings.get("joint"):  # its own stages take the place of the other trees
        names = [name for name in names if name not in FORESTS] + ["joint_stages"] * 8
    value = deepcopy(settings[name := rng.choice(names)])
    if name in CHOICES:
        return name, rng.choice(CHOICES[name])
    if name in NUMBERS:
        scaled = value * rng.choice([0.5, 0.75, 1.5, 2])
        return name, max(round(scaled), 1) if isinstance(value, int) else round(scaled, 6)
    if name == "learner":
        option = rng.choice(list(LEARNER_CHOICES))
        return name, {**value, option: rng.choice(LEARNER_CHOICES[option])}
    if name in TEMPLATES:
        features = parse_features(value, backward=settings.get("direction") == "right_to_left")
        return name, _vary(features, features, rng, alone=False)
    is_one_stage = isinstance(value[0], str)  # such a one sees the word alone
    if name == "joint_stages":
        stage = rng.choice(value)
        trees = stage["trees"] = list(stage["trees"])  # stages may share one list
    else:
        trees = value if is_one_stage else rng.choice(value)
    pool = [feature for tree in trees for feature in parse_template(tree)]
    at, action = rng.randrange(len(trees)), rng.choice(["add", "add", "change", "drop"])
    varied = _vary(parse_template(trees[at]), pool, rng, alone=is_one_stage)
    trees[at : at + 1] = {"add": [trees[at], varied], "change": [varied], "drop": []}[action]
    return name, value


def _vary(features: list[Feature], pool: list[Feature], rng: random.Random, *, alone: bool) -> str:
    """Add a feature, replace one or drop one."""
    like = rng.choice(pool)
    column = rng.choice(SPELLING) if rng.random() < 0.3 else like.column
    new = Feature(column, 0 if alone else like.offset + rng.choice([-1, 0, 0, 1]))
    at = rng.randrange(len(features))
    before, old, after = features[:at], features[at], features[at + 1 :]
    varied = [*before, *rng.choice([[old, new], [old, new], [new], []]), *after]
    return " ".join(map(str, dict.fromkeys(varied)))

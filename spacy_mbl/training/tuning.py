"""Hill climbing over a component's settings, in turns with the search for its trees."""

import random
import time
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from spacy_mbl.features.mbt_patterns import parse_features
from spacy_mbl.features.templates import Feature
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.settings import Setting
from spacy_mbl.learners.memory.options import BY_VALUE, METRICS, VOTINGS
from spacy_mbl.learners.memory.weights import MEASURES
from spacy_mbl.training.tree_search import SPELLING, tree_settings

LEARNER_CHOICES: dict[str, Sequence[Any]] = {
    "algorithm": ("igtree", "ib1", "tribl2"),
    "weighting": tuple(MEASURES),
    "metric": [name for name in METRICS if name not in BY_VALUE],
    "voting": VOTINGS,
    "k": (1, 3, 5, 9),
}
TEMPLATES = ("known_features", "unknown_features", "features", "second_features")
SEARCH_EVERY = 4  # trials
SEARCH_COST = 4  # trainings, until one has been timed
MAX_MISSES = 300  # changes in a row that were tried before, or are not allowed


class Trial(NamedTuple):
    """Some settings that differ from the defaults, and what they scored."""

    score: float  # higher is better
    changes: dict[str, Any]


def climb(
    defaults: Mapping[str, Any],
    variations: Mapping[str, Setting],
    allows: Callable[[Mapping[str, Any]], bool],
    measure: Callable[[Mapping[str, Any]], float],
    seconds: float,
    progress: Progress,
    search: Callable[[Mapping[str, Any], random.Random], Mapping[str, Any]] | None = None,
) -> tuple[Trial, Trial]:
    """Return the defaults' trial and the best one. A change is kept only if it scores higher.

    `variations` declares the settings that may change, and `search` gives other trees for some
    changes. No trial starts unless there is time for one as slow as the slowest of its kind.
    """
    rng, started = random.Random(0), time.monotonic()
    first = best = Trial(measure({}), {})
    once, tried, misses = time.monotonic() - started, set[str](), 0
    slowest = {False: once, True: SEARCH_COST * once}  # by whether it searches
    progress(f"the defaults score {100 * abs(first.score):.2f}")
    while (left := seconds + started - time.monotonic()) > slowest[False] and misses < MAX_MISSES:
        before, settings = time.monotonic(), {**defaults, **best.changes}
        is_due = not misses and len(tried) % SEARCH_EVERY == 0 and left > slowest[True]
        searches = bool(search and is_due and tree_settings(settings))
        if search and searches:
            new = search(best.changes, rng)
        else:
            new = mutate(settings, variations, rng)
        changes = {k: v for k, v in {**best.changes, **new}.items() if v != defaults[k]}
        if changes in ({}, best.changes) or repr(changes) in tried or not allows(changes):
            misses += 1
            continue
        tried.add(repr(changes))
        trial, misses = Trial(measure(changes), changes), 0
        slowest[searches] = max(slowest[searches], time.monotonic() - before)
        verdict = ", the best so far" if trial.score > best.score else ""
        progress(
            f"trial {len(tried)} changes {', '.join(new)}: {100 * abs(trial.score):.2f}{verdict}"
        )
        best = trial if verdict else best
    return first, best


def mutate(
    settings: Mapping[str, Any], variations: Mapping[str, Setting], rng: random.Random
) -> dict[str, Any]:
    """Return another value for one setting, if any may change."""
    names = list(variations)
    # One that holds several things has more ways to change, and so gets more turns.
    names += [name for name in variations if callable(variations[name].tuned)] * 3
    names += [name for name in (*TEMPLATES, "learner") if settings.get(name)] * 4
    if not names:
        return {}
    value = deepcopy(settings[name := rng.choice(names)])
    if name in variations:
        return {name: _varied(value, variations[name], rng)}
    if name == "learner":
        option = rng.choice(list(LEARNER_CHOICES))
        return {name: {**value, option: rng.choice(LEARNER_CHOICES[option])}}
    features = parse_features(value, backward=settings.get("direction") == "right_to_left")
    return {name: _other_features(features, rng)}


def _varied(value: Any, declared: Setting, rng: random.Random) -> Any:
    if callable(declared.tuned):
        return declared.tuned(value, rng)
    if choices := declared.tuned if isinstance(declared.tuned, tuple) else declared.choices:
        return rng.choice(choices)
    scaled = value * rng.choice([0.5, 0.75, 1.5, 2])
    return max(round(scaled), 1) if isinstance(value, int) else round(scaled, 6)


def _other_features(features: list[Feature], rng: random.Random) -> str:
    """Add a feature, replace one or drop one."""
    like = rng.choice(features)
    column = rng.choice(SPELLING) if rng.random() < 0.3 else like.column
    new = Feature(column, like.offset + rng.choice([-1, 0, 0, 1]))
    at = rng.randrange(len(features))
    before, old, after = features[:at], features[at], features[at + 1 :]
    varied = [*before, *rng.choice([[old, new], [old, new], [new], []]), *after]
    return " ".join(map(str, dict.fromkeys(varied)))

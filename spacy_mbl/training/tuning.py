"""Hill climbing over a component's settings, in turns with the search for its trees."""

import random
import time
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from spacy_mbl.features.templates import Feature
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.options import BY_VALUE, METRICS, VOTINGS
from spacy_mbl.learners.weights import MEASURES
from spacy_mbl.tasks.chunking.settings import SCHEMES
from spacy_mbl.tasks.tagging.combining.settings import DEFAULT_VOTERS, METHODS
from spacy_mbl.tasks.tagging.patterns import parse_features
from spacy_mbl.tasks.tagging.settings import HmmSettings, TaggerSettings
from spacy_mbl.training.tree_search import SPELLING, tree_settings

NUMBERS = (
    *("smoothing", "candidates", "cutoff", "min_runner_up", "threshold", "rare_count", "beam"),
    *("hypotheses", "least_gain", "left", "right", "epochs", "classes", "rule_scale", "anchor"),
    *("groups", "context_words", "neighbours", "sharpness", "dimensions", "folds"),
)
CHOICES: dict[str, Sequence[Any]] = {
    "scheme": SCHEMES,
    "direction": TaggerSettings.declarations()["direction"][1].choices,
    "transitions": HmmSettings.declarations()["transitions"][1].choices,
    "constraints": ("TCH", "BTCH", "BCH", "TH"),
    "hidden": (0, 50, 200),
    "context": (1, 2, 3),
    "method": METHODS,
}
LEARNER_CHOICES: dict[str, Sequence[Any]] = {
    "algorithm": ("igtree", "ib1", "tribl2"),
    "weighting": tuple(MEASURES),
    "metric": [name for name in METRICS if name not in BY_VALUE],
    "voting": VOTINGS,
    "k": (1, 3, 5, 9),
}
TEMPLATES = ("known_features", "unknown_features", "features", "second_features")
MORE_VOTERS = {
    "mbt": {"factory": "mbl_tagger", "preset": "paper"},
    "treetagger": {"factory": "mbl_hmm_tagger", "transitions": "tree"},
}
SEARCH_EVERY = 4  # trials
SEARCH_COST = 4  # trainings, until one has been timed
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
    search: Callable[[Mapping[str, Any], random.Random], Mapping[str, Any]] | None = None,
) -> tuple[Trial, Trial]:
    """The defaults' trial and the best one. A change is kept only if it scores higher.

    `search` gives other trees for some changes. No trial starts unless there is time for one as
    slow as the slowest of its kind.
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
        new = search(best.changes, rng) if search and searches else mutate(settings, rng)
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


def mutate(settings: Mapping[str, Any], rng: random.Random) -> dict[str, Any]:
    """Another value for one setting."""
    names = [name for name in (*NUMBERS, *CHOICES) if name in settings]
    names += [name for name in (*TEMPLATES, "learner", "voters") if settings.get(name)] * 4
    value = deepcopy(settings[name := rng.choice(names)])
    if name in CHOICES:
        return {name: rng.choice(CHOICES[name])}
    if name in NUMBERS:
        scaled = value * rng.choice([0.5, 0.75, 1.5, 2])
        return {name: max(round(scaled), 1) if isinstance(value, int) else round(scaled, 6)}
    if name == "learner":
        option = rng.choice(list(LEARNER_CHOICES))
        return {name: {**value, option: rng.choice(LEARNER_CHOICES[option])}}
    if name == "voters":
        voter, own = rng.choice(list((DEFAULT_VOTERS | MORE_VOTERS | value).items()))
        return {name: value if value.pop(voter, None) else value | {voter: own}}
    features = parse_features(value, backward=settings.get("direction") == "right_to_left")
    return {name: _vary(features, rng)}


def _vary(features: list[Feature], rng: random.Random) -> str:
    """Add a feature, replace one or drop one."""
    like = rng.choice(features)
    column = rng.choice(SPELLING) if rng.random() < 0.3 else like.column
    new = Feature(column, like.offset + rng.choice([-1, 0, 0, 1]))
    at = rng.randrange(len(features))
    before, old, after = features[:at], features[at], features[at + 1 :]
    varied = [*before, *rng.choice([[old, new], [old, new], [new], []]), *after]
    return " ".join(map(str, dict.fromkeys(varied)))

"""Naming only the part of a bundle of TAG, POS and MORPH that is in doubt."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import TypeAlias

from spacy_mbl.explanations.named_cases import Counts

Part: TypeAlias = Callable[[Hashable], Hashable]  # from a label to the part of it that is named


def part_in_doubt(label: Hashable, rival: Hashable) -> Part:
    """Return what reduces labels to the part in which two differ: the tag if they differ in that,
    or else the tag with the POS or with the differing features. Other labels stay whole."""
    own, other = _fields(label), _fields(rival)
    if own is None or other is None or own[0] != other[0]:
        return partial(_reduced, False, frozenset())
    if own[1] != other[1]:
        return partial(_reduced, True, frozenset())
    differing = {*own[2].split("|")} ^ {*other[2].split("|")}
    return partial(_reduced, False, frozenset(pair.partition("=")[0] for pair in differing))


def summed(counts: Counts, part: Part) -> Counts:
    """Return the counts of each value of a part, the largest first."""
    sums = defaultdict[Hashable, float](float)
    for label, count in counts.items():
        sums[part(label)] += count
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def _fields(label: Hashable) -> list[str] | None:
    fields = str(label).split("\t")
    return fields if len(fields) == 3 else None


@lru_cache(maxsize=4096, typed=True)  # every node that an explanation reads has the same labels
def _reduced(with_pos: bool, names: frozenset[str], label: Hashable) -> Hashable:
    if (fields := _fields(label)) is None:
        return label
    tag, pos, features = fields
    kept = [pair for pair in features.split("|") if pair.partition("=")[0] in names]
    return "\t".join([tag, pos * with_pos, "|".join(kept)])

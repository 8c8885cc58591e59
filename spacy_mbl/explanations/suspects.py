"""Training labels that held-out prediction confidently contradicts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.symbols import Symbols

KEPT = 100
CONTEXT = 6  # items on each side


@dataclass(frozen=True)
class Suspect:
    """A training item whose `given` label may be a mistake, and the label `predicted` for it."""

    context: str  # with the item in square brackets
    given: str
    predicted: str
    probability: float
    item: int  # its number among all


def find_suspects(
    items: Sequence[str],
    starts: Ints,
    labels: Ints,
    held_out: Ranking,
    names: Symbols[str],
    gap: str = " ",
) -> Iterator[Suspect]:
    """Yield the labels that held-out prediction contradicts, the most confident first."""
    wrong = np.flatnonzero((labels >= 0) & (held_out.labels[:, 0] != labels))
    for at in wrong[np.argsort(-held_out.probs[wrong, 0], kind="stable")[:KEPT]].tolist():
        start, end = starts[np.searchsorted(starts, at, side="right") - 1 :][:2].tolist()
        reach = CONTEXT if gap else end - start
        before, after = items[max(start, at - reach) : at], items[at + 1 : min(end, at + 1 + reach)]
        context = gap.join([*before, f"[{items[at]}]", *after])
        predicted, probability = held_out.labels[at, 0], float(held_out.probs[at, 0])
        yield Suspect(context, names[labels[at]], names[predicted], min(probability, 1.0), at)

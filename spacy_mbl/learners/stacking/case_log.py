"""Keeping a stage's training cases, so that they can be traced back to the corpus.

A model stores only counts. Its cases are had by training it again within `keeping_cases`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.learners.sequences import Sequences

IS_KEEPING = ContextVar("keeping cases", default=False)


class CaseLog(NamedTuple):
    """The sequences that a stage cut its training cases from. An item with the label -1 gave
    none."""

    sequences: Sequences
    decisions: Ints
    labels: Ints


@contextmanager
def keeping_cases() -> Iterator[None]:
    token = IS_KEEPING.set(True)
    try:
        yield
    finally:
        IS_KEEPING.reset(token)

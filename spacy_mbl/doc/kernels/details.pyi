from collections.abc import Sequence
from typing import Any

from spacy.tokens import Doc, SpanGroup

from spacy_mbl.arrays.flat import Bools, Indices, Keys, Ranking
from spacy_mbl.text.token_table import Tokens

# `tokens` is the table of the Docs, and `positions` are those of its words among its rows.

def store_rankings(
    docs: Sequence[Doc],
    key: Any,
    names: Sequence[str],
    tokens: Tokens,
    positions: Indices | slice,
    known: Bools,
    ranking: Ranking,
    /,
) -> None:
    """Write a record of the words' ranking to each Doc, in the form that `doc.tags` describes."""

def fill_groups(
    groups: Sequence[SpanGroup],
    tokens: Tokens,
    positions: Indices | slice,
    firsts: Indices,
    lasts: Indices,
    labels: Keys,
    /,
) -> None:
    """Add to each Doc's group its spans, which run from the ascending words `firsts` to `lasts`."""

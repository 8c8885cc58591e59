"""Writing many spans at once."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from spacy.tokens import SpanGroup

from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.groups import TOKENS, tokens_mark
from spacy_mbl.learners.arrays import Indices, Keys

SPAN_ATTRS = ("IDX", "LENGTH")  # what a batch needs for this


def span_groups(
    batch: Batch, positions: Indices | slice, firsts: Indices, lasts: Indices, labels: Keys
) -> Iterator[SpanGroup]:
    """A group per Doc, of the spans from the ascending words `firsts` to `lasts`.

    `positions` are those of the words among the batch's tokens.
    """
    if not isinstance(positions, slice):
        firsts, lasts = positions[firsts], positions[lasts]
    sizes = np.diff(np.searchsorted(firsts, batch.starts))
    offsets = np.repeat(batch.starts[:-1], sizes)
    characters, lengths = batch.columns["IDX"], batch.columns["LENGTH"]
    fields = (
        firsts - offsets,
        lasts + 1 - offsets,
        characters[firsts],
        characters[lasts] + lengths[lasts],
        labels,
    )
    rows = zip(*(field.tolist() for field in fields), strict=True)
    for doc, size, tokens in zip(batch.docs, sizes.tolist(), batch.slices, strict=True):
        group = SpanGroup(doc, attrs={TOKENS: tokens_mark(characters[tokens])})
        # A group copies a span's fields, so one Span serves for all, at a third of the cost.
        span: Any = doc[:1]
        append = group.append
        for span.start, span.end, span.start_char, span.end_char, span.label in islice(rows, size):
            append(span)
        yield group

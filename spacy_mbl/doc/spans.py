"""Writing many spans at once."""

from itertools import pairwise

from spacy.tokens import SpanGroup

from spacy_mbl.arrays.flat import Indices, Keys
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.kernels.details import fill_groups
from spacy_mbl.doc.span_repair import TOKENS, tokens_mark


def span_groups(
    batch: Batch, positions: Indices | slice, firsts: Indices, lasts: Indices, labels: Keys
) -> list[SpanGroup]:
    """Return a group per Doc, of the spans from the ascending words `firsts` to `lasts`.

    `positions` are those of the words among the batch's tokens.
    """
    offsets, edges = batch.tokens.columns["IDX"], pairwise(batch.tokens.starts.tolist())
    groups = [
        SpanGroup(doc, attrs={TOKENS: tokens_mark(offsets[start:end])})
        for doc, (start, end) in zip(batch.docs, edges, strict=True)
    ]
    fill_groups(groups, batch.tokens, positions, firsts, lasts, labels)
    return groups

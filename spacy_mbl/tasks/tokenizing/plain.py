"""Moving tokens between a text as it was written and its plain form, which the learners read."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.kernels.plain import plain_text, plain_word, without_points


def made_plain(gold: Segmentation, points: str) -> tuple[Segmentation, Ints | None]:
    """Return the tokens in their plain text, and where its characters were if it differs. A token
    of which nothing is left is dropped."""
    text, places = plain_text(gold.text, points)
    if places is None:
        return gold, None
    edges: list[tuple[int, int]] = []
    kept = []
    spans = np.searchsorted(places, np.stack([gold.starts, gold.ends], axis=1)).tolist()
    for number, (start, end) in enumerate(spans):
        if (token := text[start:end]).strip():
            edges.append((end - len(token.lstrip()), start + len(token.rstrip())))
            kept.append(number)
    first, last = (edges[0][0], edges[-1][1]) if edges else (0, 0)
    text, places = text[first:last], places[first:]
    starts, ends = (np.array(edges, np.int32).reshape(-1, 2) - np.int32(first)).T.copy()
    marks = gold.sent_starts[kept]
    marks[np.diff(np.cumsum(gold.sent_starts > 0)[kept], prepend=0) > 0] = 1
    multiwords = {
        new: [without_points(plain_word(word), points) or word for word in gold.multiwords[old]]
        for new, old in enumerate(kept)
        if old in gold.multiwords
    }
    norms = {new: gold.norms[old] for new, old in enumerate(kept) if old in gold.norms}
    return Segmentation(text, starts, ends, marks, multiwords, norms), places


def as_written(
    found: Segmentation, written: str, places: Ints, texts: Sequence[int] = (0,)
) -> Segmentation:
    """Return the tokens of a plain text in the written one, where `places` says it came from.

    What the plain text left out goes to the token that it touches, or else to the one before. No
    token reaches from one of the `texts` into another; those are their starts.
    """
    # A token that starts inside a letter, as only the longest length can make it, is no token.
    at = places[found.starts]
    kept = np.flatnonzero(np.diff(at, prepend=-1) > 0).tolist()
    starts, limits = at[kept].tolist(), [*texts, len(written)]
    owners = [bisect_right(texts, start) - 1 for start in starts]
    ends = [limits[owner + 1] for owner in owners]
    for token, (start, owner) in enumerate(zip(starts, owners, strict=True)):
        if not token or owners[token - 1] != owner:
            starts[token] = start - len(written[limits[owner] : start].lstrip())
            continue
        between = written[places[found.ends[kept[token] - 1]] : start]
        if between and not between[-1].isspace():
            starts[token] -= len(between.split()[-1])
        ends[token - 1] = starts[token]
    ends = [
        start + len(written[start:end].rstrip()) for start, end in zip(starts, ends, strict=True)
    ]

    multiwords = {}
    for new, old in enumerate(kept):
        if (words := found.multiwords.get(old)) is None:
            continue
        cuts = list(accumulate(map(len, words), initial=int(found.starts[old])))
        if "".join(words) == found.text[cuts[0] : found.ends[old]]:
            edges = [starts[new], *places[cuts[1:-1]].tolist(), ends[new]]
            own = [written[start:end] for start, end in pairwise(edges)]
            words = own if all(map(str.strip, own)) else words
        multiwords[new] = words
    norms = {new: found.norms[old] for new, old in enumerate(kept) if old in found.norms}
    arrays = np.array(starts, np.int32), np.array(ends, np.int32), found.sent_starts[kept]
    return Segmentation(written, *arrays, multiwords, norms)

"""What an encoder's neighbours vote on, for the parser's columns."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.tasks.parsing.gold import heads_in
from spacy_mbl.text.labelled_text import DEP, ROOT, Text

VOTE_KINDS = (VOTE, f"{VOTE}_head", f"{VOTE}_distance")
VOTE_OFFSETS = (0,)
_BAND_EDGES = (2, 3, 4, 6, 10)
_BANDS = ("1", "2", "3", "4-5", "6-9", "10+")


def vote_labels(text: Text, classes: Sequence[str]) -> list[Sequence[str]]:
    """Return each word's relation, its head's class and side, and a band of the distance there."""
    heads = heads_in(text)
    offsets = heads - np.arange(len(heads))
    bands = np.digitize(abs(offsets), _BAND_EDGES)
    of_head, of_distance = [], []
    for head, offset, band in zip(heads.tolist(), offsets.tolist(), bands.tolist(), strict=True):
        side, known = "after" if offset > 0 else "before", head >= 0
        of_head.append(known * (f"{classes[head]}-{side}" if offset else ROOT))
        of_distance.append(known * (f"{_BANDS[band]}-{side}" if offset else ROOT))
    return [text.layers[DEP], of_head, of_distance]

"""The trees to learn from. Any word's head or relation may be unknown."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.text.labelled_text import DEP, HEAD, PLAIN_RELATION, ROOT, Text

TAG_LAYERS = ("POS", "TAG", "MORPH", "LEMMA")  # of a Text, by spaCy's names


class GoldArcs(NamedTuple):
    """Each word's head and relation, or -1. A root heads itself, and has no relation."""

    heads: Ints
    relations: Ints


def heads_in(text: Text) -> Ints:
    """Return each word's head among all words, or -1 if it is unknown or in another sentence."""
    offsets, n_words = text.layers[HEAD], len(text.words)
    numbers = {offset: int(offset) if offset else n_words for offset in {*offsets}}
    heads = np.fromiter(map(numbers.__getitem__, offsets), np.int32) + np.arange(n_words)
    return within(heads.astype(np.int32), text.starts)


def within(heads: Ints, starts: Ints) -> Ints:
    """Return the heads, with -1 for any that is outside its word's sentence."""
    lengths = np.diff(starts)
    inside = (heads >= np.repeat(starts[:-1], lengths)) & (heads < np.repeat(starts[1:], lengths))
    return np.where(inside, heads, -1).astype(np.int32)


def without_flat_trees(text: Text) -> Text:
    """Return the text with no arcs in the sentences whose trees only fill the columns: each word
    hangs from the same one or from its neighbour, and no relation says anything."""
    offsets, relations = list(text.layers[HEAD]), list(text.layers[DEP])
    for sentence in text.sentences():
        if {*relations[sentence]} <= {"", ROOT, PLAIN_RELATION} and all(offsets[sentence]):
            steps = list(map(int, offsets[sentence]))
            is_star = len({word + step for word, step in enumerate(steps)}) == 1
            if len(steps) > 1 and (is_star or {*steps} in ({0, 1}, {0, -1})):
                offsets[sentence] = relations[sentence] = [""] * len(steps)
    return replace(text, layers={**text.layers, HEAD: offsets, DEP: relations})


def has_arcs(text: Text) -> bool:
    """Return whether any word has another for its head."""
    return bool({*text.layers[HEAD]} - {"", "0"})

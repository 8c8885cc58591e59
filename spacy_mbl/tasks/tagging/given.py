"""Labels that came with the words, and that guide the tagging of the others.

A word's candidates are narrowed to those that fit what it was given. Later stages then see it as
they see any word that is decided.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.text.labelled_text import GIVEN_PREFIX


class Given(NamedTuple):
    """A word's given labels, with "" for any that it lacks. The tag is what the tagger predicts."""

    tag: str
    pos: str
    morph: str


GIVEN_LAYERS = tuple(GIVEN_PREFIX + name for name in Given._fields)


def given_words(sentences: Sentences) -> dict[Given, list[int]]:
    """Return the places of the words that were given labels, under those labels."""
    layers, found = sentences.tokens.layers, defaultdict(list)
    if GIVEN_LAYERS[0] in layers:
        columns = (np.array(layers[name], object)[sentences.positions] for name in GIVEN_LAYERS)
        for word, labels in enumerate(map(Given, *columns)):
            if any(labels):
                found[labels].append(word)
    return found


def narrowed(ranking: Ranking, sentences: Sentences, fitting: Callable[[Given], Bools]) -> Ranking:
    """Narrow a ranking in place. `fitting` says which classes fit some given labels. If no
    candidate does, the commonest classes that fit become the candidates."""
    width = ranking.labels.shape[1]
    for given, words in given_words(sentences).items():
        if not (fits := fitting(given)).any():
            continue
        labels = ranking.labels[words]
        probs = ranking.probs[words] * fits[labels]
        lacking, commonest = ~probs.any(axis=1), np.flatnonzero(fits)[:width]
        labels[lacking, : len(commonest)] = commonest
        probs[lacking, : len(commonest)] = 1 / np.arange(1, len(commonest) + 1, dtype=np.float32)
        kept = Ranking.of(labels, probs / probs.sum(axis=1, keepdims=True))
        ranking.labels[words], ranking.probs[words] = kept
    return ranking


def fitting_labels(labels: Symbols[str], label: str) -> Bools:
    """Return which of some labels are the given one."""
    return np.asarray(np.arange(len(labels), dtype=np.int32) == labels.codes.get(label, -1))


def fitting_all(masks: Sequence[Bools]) -> Bools:
    """Return the classes that fit each of some conditions. One that none of those left can meet is
    passed over, as for a new label or a new combination."""
    fits = np.ones(len(masks[0]), np.bool_)
    for mask in masks:
        fits = fits & mask if (fits & mask).any() else fits
    return fits

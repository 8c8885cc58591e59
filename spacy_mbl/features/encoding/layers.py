"""Choosing an encoder's layer by what its neighbours add to a lexicon, on held-out sentences.

By themselves the neighbours of a small sample do best at a low layer, which knows the word. A
forest knows the word too, and gains more from a layer that knows the context.
"""

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from spacy_mbl.arrays.flat import Floats, Indices, Ints, runs_from, starts_of
from spacy_mbl.arrays.symbols import number_symbols
from spacy_mbl.features.encoding.encoder import Encoder, Sentence
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.vectors.vector_memory import VectorMemory

TRIAL_WORDS = 8000  # on which the layers are compared
N_FOLDS = 3
AS_GOOD = 1.01  # times the least loss; the lowest such layer is the fastest
DOUBT = 0.02  # the vote that a label gets with no neighbour


def best_layer(
    encoder: Encoder,
    sentences: Sequence[Sentence],
    classes: Ints,
    groups: Ints | None,
    new_memory: Callable[[], VectorMemory],
) -> int:
    """Return the layer whose neighbours add most to a lexicon. The classes are judged by their
    `groups`. The sample is not encoded again."""
    starts = starts_of(map(len, sentences))
    chosen = _spread_sample(starts, classes)
    sample, items = (
        [sentences[n] for n in chosen],
        runs_from(starts[chosen], np.diff(starts)[chosen]),
    )
    coarse = classes if groups is None else np.where(classes < 0, classes, groups[classes])
    by_word = _lexicon([word.lower() for words in sentences for word in words], coarse, items)
    labels, gold = np.stack([classes, coarse], axis=1)[items], coarse[items, None]
    labelled, folds = classes[items] >= 0, fold_slices(starts_of(map(len, sample)), N_FOLDS)
    by_layer, losses = encoder.every_layer(sample), []
    for halves in by_layer:
        memory, vectors = new_memory(), halves.astype(np.float32).__getitem__
        found = memory.fit(vectors, labels, labelled.astype(np.float32), folds, groups)
        votes, shares = memory.shares(found, 1)
        right = ((shares * (votes == gold)).sum(axis=1) + DOUBT) * by_word(gold)[:, 0]
        pooled = right / ((shares * by_word(votes)).sum(axis=1) + DOUBT)
        losses.append(-np.log(0.99 * pooled[labelled] + 0.01).mean() + 1e-6)
    best = next(n for n, loss in enumerate(losses) if loss <= AS_GOOD * min(losses))
    encoder.keep(sample, best + 1, by_layer[best])
    return best + 1


def _spread_sample(starts: Ints, classes: Ints) -> Indices:
    """Return a sample of sentences with labels, from all over the text."""
    labelled = np.flatnonzero(np.maximum.reduceat(classes, starts[:-1]) >= 0)
    share = min(TRIAL_WORDS / np.diff(starts)[labelled].sum(), 1)
    return labelled[np.linspace(0, len(labelled) - 1, ceil(share * len(labelled)), dtype=np.intp)]


def _lexicon(words: Sequence[str], labels: Ints, items: Indices) -> Callable[[Ints], Floats]:
    """Return a function from a row of labels for each item to their shares of the other uses of its
    word."""
    from scipy.sparse import csr_array  # loading a model should not pay for it

    types, known = number_symbols(words)[1], labels >= 0
    shape = (types.max() + 1, labels.max() + 1)
    counts = csr_array((np.ones(known.sum()), (types[known], labels[known])), shape)
    uses = counts.sum(axis=1)[types[items], None].clip(1)

    def shares(asked: Ints) -> Floats:
        others = counts[types[items, None], asked.clip(0)].toarray() - (
            asked == labels[items, None]
        )
        return np.asarray((others + 1 / shape[1]) / uses, np.float32)

    return shares

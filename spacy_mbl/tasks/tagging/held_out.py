"""Tags for a later learner to learn from, with the errors that it will meet on new text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.progress import silent
from spacy_mbl.learners.folds import N_FOLDS, fold_slices
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.text.labelled_text import Text

SEEN_SHARE = 0.995  # a tagger knows this share of the words only in its own training text


@dataclass
class Training:
    """A tagger's training text, and its held-out tags once they are worked out."""

    text: Text
    tags: Sequence[str] | None


def held_out_tags(
    tagger: Tagger, training: Training | None, text: Text, gold: Sequence[str]
) -> list[str]:
    """Tag each sentence by a model that was not trained on it.

    `training` is None for a tagger that was loaded. If that knows all the words, it was most
    likely trained on this very text, and its settings are cross-validated on the `gold` tags.
    """
    if training is None and any(gold) and tagger.lexicon.knows(text.words).mean() > SEEN_SHARE:
        training = Training(Text(text.words, text.starts, {tagger.main: gold}), None)
    by_words: dict[tuple[str, ...], Sequence[str]] = {}
    if training is not None:
        if training.tags is None:
            labels: Symbols[str] = Symbols(first=0)
            ranking = cross_validate(tagger, training.text, labels, width=1)
            training.tags = labels.decode(ranking.labels[:, 0])
        by_words = {
            tuple(training.text.words[s]): training.tags[s] for s in training.text.sentences()
        }
    new = text.select([s for s in text.sentences() if tuple(text.words[s]) not in by_words])
    new_tags = tagger.tags.decode(tagger.vote(new.tokens(), 1).labels[:, 0])
    by_words |= {tuple(new.words[s]): new_tags[s] for s in new.sentences()}
    return [tag for s in text.sentences() for tag in by_words[tuple(text.words[s])]]


def cross_validate(
    tagger: Tagger, text: Text, labels: Symbols[str], *, width: int, n_folds: int = N_FOLDS
) -> Ranking:
    """Return held-out votes from new taggers with this one's settings, numbered by `labels`."""
    if tagger.model.HOLDS_OUT:
        other = tagger.untrained()
        if (ranking := other.fit(text, silent)) is not None:
            return renumber(ranking.resize(width), other.tags, labels)
    parts = []
    for fold in fold_slices(text.starts, n_folds):
        inside = [s for s in text.sentences() if fold.start <= s.start < fold.stop]
        rest = text.select([s for s in text.sentences() if not fold.start <= s.start < fold.stop])
        other = tagger
        if any(rest.layers[tagger.main]):
            other = tagger.untrained()
            other.fit(rest, silent)
        parts.append(renumber(other.vote(text.select(inside).tokens(), width), other.tags, labels))
    return Ranking.join(parts)


def renumber(ranking: Ranking, old: Symbols[str], new: Symbols[str]) -> Ranking:
    numbers = np.append(new.encode(old.symbols, grow=True), np.int32(-1))
    return Ranking(numbers[ranking.labels], ranking.probs)

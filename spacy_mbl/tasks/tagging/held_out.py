"""Tags for a later component to learn from, with the errors that it will meet on new text."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_mbl.core.folds import fold_slices
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.tasks.text import Text

SEEN_SHARE = 0.995  # of known words, which only a tagger's own training text reaches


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
        tags = training.tags = training.tags or cross_validate(tagger, training.text)
        by_words = {tuple(training.text.words[s]): tags[s] for s in training.text.sentences()}
    new = text.select([s for s in text.sentences() if tuple(text.words[s]) not in by_words])
    new_tags = tagger.tag_text(new)
    by_words |= {tuple(new.words[s]): new_tags[s] for s in new.sentences()}
    return [tag for s in text.sentences() for tag in by_words[tuple(text.words[s])]]


def cross_validate(tagger: Tagger, text: Text) -> list[str]:
    """Held-out tags from new taggers with this one's settings."""

    def fit(text: Text) -> tuple[Tagger, list[str] | None]:
        other = Tagger(tagger.settings, [tagger.main])
        return other, other.fit(text, lambda _: None)

    if tagger.settings.learner is None and (tags := fit(text)[1]):
        return tags
    tags = []
    for fold in fold_slices(text.starts):
        inside = [s for s in text.sentences() if fold.start <= s.start < fold.stop]
        rest = text.select([s for s in text.sentences() if not fold.start <= s.start < fold.stop])
        judge = fit(rest)[0] if any(rest.layers[tagger.main]) else tagger
        tags += judge.tag_text(text.select(inside))
    return tags

"""What components that come after a tagger share."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.pipeline.docs import Batch
from spacy_mbl.pipeline.spans import SPAN_ATTRS
from spacy_mbl.pipeline.tagger import MemoryTagger
from spacy_mbl.tasks.tagged import TAGS
from spacy_mbl.tasks.text import Progress, Text


def training_tags(
    text: Text, attr: str, name: str, nlp: Language | None, progress: Progress
) -> Sequence[str]:
    """The tags that the component will meet: behind one of our taggers, its held-out ones."""
    before = takewhile(lambda item: item[0] != name, nlp.components if nlp else ())
    taggers = [pipe for _, pipe in before if isinstance(pipe, MemoryTagger) and pipe.attr == attr]
    if taggers:
        progress(f"held-out tags from {taggers[0].name}")
        return taggers[0].held_out(text, text.layers[TAGS])
    if not any(text.layers[TAGS]):
        raise ValueError(
            f"{name!r} learns from tags, but no word of its examples has a {attr}. Add tags to the "
            "corpus, or put a trained mbl_tagger before it in the pipeline."
        )
    return text.layers[TAGS]


def with_seen_tags(example: Example, attr: str) -> Doc:
    """The reference, with the tags that the pipeline gave its words if it did: a correction must
    help with the tags that the component really gets."""
    predicted, reference = example.predicted, example.reference
    same_words = np.array_equal(predicted.to_array("ORTH"), reference.to_array("ORTH"))
    if not same_words or not predicted.has_annotation(attr):
        return reference
    return reference.copy().from_array([attr], predicted.to_array([attr]))  # type: ignore[arg-type]


def tagged_batch(docs: Sequence[Doc], attr: str | None, name: str) -> Batch:
    """A batch whose tokens have the tags in `attr`, unless that is None."""
    batch = Batch(docs, SPAN_ATTRS, tags=attr)
    if attr is not None:
        tagged = np.maximum.reduceat(batch.columns[attr], batch.starts[:-1])
        for number in np.flatnonzero(tagged == 0).tolist():
            if not docs[number].text.isspace():
                raise ValueError(
                    f"{name!r} needs tags, but the Doc {docs[number][:6].text!r} has no {attr}. "
                    f"Add a tagger before it, as with nlp.add_pipe('mbl_tagger', before={name!r}), "
                    "or set the tags yourself. To use a corpus's own tags, give evaluate "
                    "--gold-tags, or set gold_tags = true in the reader."
                )
    return batch

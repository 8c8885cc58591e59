"""Cutting an Example into one for each sentence, so that each is a lesson of its own."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.doc.batch import OUTSIDE_TAGS, same_words
from spacy_mbl.doc.dependencies import with_open_arcs
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.span_repair import as_doc
from spacy_mbl.doc.user_data import GIVEN_ARCS, TREEBANK


def with_true_sentences(example: Example) -> Example:
    """Mend a reference that has only some arcs. spaCy has then lost its sentences, and it gets
    those of the predicted Doc."""
    reference, predicted = example.reference, example.predicted
    if (mended := with_open_arcs(reference)) is reference:
        return example
    if predicted is not reference and same_words(predicted, reference):
        marks: Any = predicted.to_array(["SENT_START"])
        mended.from_array(["SENT_START"], marks)
    return Example(predicted, mended)


def by_sentence(example: Example) -> Iterator[Example]:
    """Yield an Example for each sentence that the reference marks. No span is cut."""
    reference, predicted = example.reference, example.predicted
    is_edge = np.append(reference.to_array("SENT_START") == 1, True)
    for span in (span for group in (*reference.spans.values(), reference.ents) for span in group):
        is_edge[span.start + 1 : span.end] = False
    is_edge[0] = True
    if len(edges := np.flatnonzero(is_edge).tolist()) <= 2:
        yield example
        return
    are_alike = same_words(predicted, reference)
    for start, end in pairwise(edges):
        own = _part(reference, start, end)
        yield Example(predicted[start:end].as_doc() if are_alike else own, own)


def _part(doc: Doc, start: int, end: int) -> Doc:
    """Return some of a gold Doc's tokens, with their share of the notes that count tokens."""
    part, notes = as_doc(doc[start:end]), doc.user_data
    marks: Any = doc.to_array("SENT_START")[start:end]
    part.from_array(["SENT_START"], marks)
    if GIVEN_ARCS in notes:
        part.user_data[GIVEN_ARCS] = [list(layer[start:end]) for layer in notes[GIVEN_ARCS]]
    if OUTSIDE_TAGS in notes:
        part.user_data[OUTSIDE_TAGS] = {
            n: tags[start:end] for n, tags in notes[OUTSIDE_TAGS].items()
        }
    if inside := [entry for entry in notes.get(CONTRACTIONS, ()) if start <= entry[0] < end]:
        part.user_data[CONTRACTIONS] = [(a - start, b - start, text) for a, b, text in inside]
    if TREEBANK in notes:
        part.user_data[TREEBANK] = {"paragraphs": [], "xpos": notes[TREEBANK]["xpos"]}
    return part

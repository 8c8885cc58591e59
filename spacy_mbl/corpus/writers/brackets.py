"""Writing trees in the Penn Treebank's brackets, one to a line."""

from collections.abc import Iterator

from spacy_mbl.corpus.writers.output_words import AnnotatedDoc
from spacy_mbl.doc.extensions.trees import get_parse_string
from spacy_mbl.doc.span_repair import TREES_KEY


def write(doc: AnnotatedDoc) -> Iterator[str]:
    if doc.doc is None or TREES_KEY not in doc.doc.spans:
        raise ValueError("The pipeline has no mbl_brackets, so it cannot write trees.")
    yield from (f"{tree}\n" for tree in map(get_parse_string, doc.doc.sents) if tree)

"""Writing a word to a line, with tabs between its labels."""

from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, plain_cells


def header(fields: Sequence[str]) -> str:
    return "\t".join(fields) + "\n"


def write(doc: AnnotatedDoc) -> Iterator[str]:
    for sentence in doc.sentences:
        rows = zip(*map(plain_cells, sentence.columns.values()), strict=True)
        yield "\n".join([*map("\t".join, rows), "\n"])

"""Choosing the writer for a format of text."""

from collections.abc import Iterator, Sequence
from itertools import chain

from spacy_mbl.corpus.writers import brackets, columns, conllu, jsonl, spreadsheet
from spacy_mbl.corpus.writers.output_words import AnnotatedDoc

# These write one Doc at a time.
WRITERS = {"columns": columns, "csv": spreadsheet, "jsonl": jsonl, "brackets": brackets}
HEADERS = {"columns": columns.header, "csv": spreadsheet.header}


def write_docs(format: str, docs: Sequence[AnnotatedDoc]) -> Iterator[str]:
    if format == "conllu":
        return conllu.write(docs)
    return chain.from_iterable(map(WRITERS[format].write, docs))

"""Static word vectors: those of a spaCy pipeline, or a text file as word2vec and fastText write."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import spacy
from spacy.vectors import Vectors
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Floats
from spacy_mbl.io.source import Source

MOST_WORDS = 200_000  # such files list the commonest first, and all would take gigabytes


def add_vectors(vocab: Vocab, name: str) -> None:
    if not Path(name).is_file():
        vocab.vectors = spacy.load(name).vocab.vectors
        vocab.vectors.strings = vocab.strings
        if not vocab.vectors.size:
            raise ValueError(f"The pipeline {name} has no word vectors.")
        return
    source = Source(Path(name))
    entries = _entries(source)
    vectors: dict[str, Floats] = {}
    for word, vector in islice(entries, MOST_WORDS):
        vectors.setdefault(word, vector)
    if not vectors:
        raise source.error(None, "it holds no vectors")
    if next(entries, None) is not None:
        source.warn(
            None,
            f"only its first {MOST_WORDS:,} words are read. For all, use 'spacy init vectors'.",
        )
    keys = list(map(vocab.strings.add, vectors))
    vocab.vectors = Vectors(strings=vocab.strings, data=np.stack(list(vectors.values())), keys=keys)


def _entries(source: Source) -> Iterator[tuple[str, Floats]]:
    """Yield each word with its vector. The first line may have the numbers of words and of
    dimensions. A word may have spaces."""
    width = 0
    for number, line in source.lines():
        fields = line.replace("\t", " ").rstrip(" ").split(" ")
        if not line.strip():
            continue
        if (
            not width
            and len(fields) == 8
            and all(map(str.isdecimal, fields[:6]))
            and fields[6] == "<"
        ):
            raise source.error(
                number, "these are floret vectors. Convert them with 'spacy init vectors'."
            )
        if not width and len(fields) == 2 and all(map(str.isdecimal, fields)):
            width = int(fields[1])
            continue
        width = width or len(fields) - 1
        try:
            vector = np.array(fields[-width:], np.float32)
        except ValueError:
            vector = np.zeros(0, np.float32)
        if (
            len(fields) <= width
            or len(vector) != width
            or not width
            or not np.isfinite(vector).all()
        ):
            raise source.error(number, f"a line needs a word and then {width or 'its'} numbers")
        yield " ".join(fields[:-width]), vector

"""Labelled words to learn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.arrays.symbols import number_symbols
from spacy_mbl.text.token_table import Tokens, sentence_marks

TAGS = "tags"  # the layer of a Text that has its words' tags
# The layers of a dependency tree. A head is the number of words to it, such as "-2", or "0".
HEAD, DEP = "HEAD", "DEP"
ROOT, PLAIN_RELATION = "ROOT", "dep"  # the root's relation, and the one that says nothing
OUTSIDE_PREFIX = "outside."  # starts the name of a layer of tags that another tool gave
GIVEN_PREFIX = "given."  # starts that of a token table's layer of labels which are to be kept


@dataclass(frozen=True)
class Text:
    """Sentences of words, without whitespace. Each layer has a label per word, or ""."""

    words: Sequence[str]
    starts: Ints  # of the sentences
    layers: Mapping[str, Sequence[str]]

    def sentences(self) -> list[slice]:
        return [slice(start, end) for start, end in pairwise(self.starts.tolist())]

    def select(self, sentences: Sequence[slice]) -> "Text":
        def pick(items: Sequence[str]) -> list[str]:
            return [item for sentence in sentences for item in items[sentence]]

        starts = starts_of(sentence.stop - sentence.start for sentence in sentences)
        return Text(pick(self.words), starts, {name: pick(x) for name, x in self.layers.items()})

    def tokens(self) -> Tokens:
        """Return the words, under keys that hold for this text only."""
        types, rows = number_symbols(self.words)
        outside = {
            name: tags for name, tags in self.layers.items() if name.startswith(OUTSIDE_PREFIX)
        }
        return Tokens(
            rows.astype(np.uint64),
            sentence_marks(self.starts),
            types.__getitem__,
            self.starts,
            {"SPACY": np.ones(len(rows), np.uint64)},
            layers=outside,
            lasting=False,
        )

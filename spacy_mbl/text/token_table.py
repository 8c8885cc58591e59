"""The token table: the tokens of some texts as flat arrays, which all tasks read and write.

A component fills it from Docs and writes its own columns back. `annotate` hands one table from task
to task, and makes no Docs at all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Keys
from spacy_mbl.text.kernels.plain import normalize
from spacy_mbl.text.kernels.strings import texts_of
from spacy_mbl.text.multiwords import Multiword

EVERY_ROW = slice(None)


@dataclass(slots=True)
class Tokens:
    """The tokens of some texts, end to end, whitespace included.

    A row is a token. It may also be a word of a multiword token that has no token of its own, and
    then `token_of_row` is an array. Strings stand in the table as 64-bit keys.
    """

    keys: Keys  # of the words, and in a multiword token of their true forms
    sent_starts: NDArray[np.int8]  # 1 yes, -1 no, 0 not known; 1 at the start of each text
    text_of: Callable[[int], str]  # from a key
    starts: Ints  # (texts + 1,)
    columns: dict[str, Keys]  # by spaCy's names, such as IDX and TAG; SPACY is always there
    multiwords: list[tuple[int, Multiword]] = field(default_factory=list)  # after their first rows
    token_of_row: Indices | slice = field(default_factory=lambda: EVERY_ROW)
    layers: dict[str, Sequence[str]] = field(default_factory=dict)  # labels that have no keys
    tags: Keys | None = None  # the column that the task at hand reads as tags
    lasting: bool = True  # whether a key means the same word in other tables

    def select(self, positions: Indices | slice, starts: Ints) -> "Tokens":
        """Return some of the rows, as texts of one sentence each that have these starts."""
        layers: dict[str, Sequence[str]] = {
            name: np.array(labels, object)[positions].tolist()
            for name, labels in self.layers.items()
        }
        return Tokens(
            self.keys[positions],
            sentence_marks(starts),
            self.text_of,
            starts,
            {name: column[positions] for name, column in self.columns.items()},
            layers=layers,
            tags=None if self.tags is None else self.tags[positions],
            lasting=self.lasting,
        )

    def has_token(self) -> NDArray[np.bool_]:
        """Return whether each row is a token, and not a further word of the token before."""
        own = np.ones(len(self.keys), np.bool_)
        if not isinstance(self.token_of_row, slice):
            own[1:] = self.token_of_row[1:] > self.token_of_row[:-1]
        return own

    def without_extra_words(self) -> "Tokens":
        """Return a table with a row per token. It is this one if that has no others."""
        if isinstance(self.token_of_row, slice):
            return self
        rows = self.has_token().nonzero()[0]
        tokens = self.select(rows, rows.searchsorted(self.starts).astype(np.int32))
        tokens.sent_starts = self.sent_starts[rows]
        return tokens

    def row_of(self, token: int) -> int:
        if isinstance(self.token_of_row, slice):
            return token
        return int(np.searchsorted(self.token_of_row, token))

    def words_at(self, positions: Ints | Indices) -> list[str]:
        return normalize(texts_of(self.keys, self.text_of, positions))

    def tags_at(self, positions: Ints | Indices) -> list[str]:
        """Return the tags at some places, or none if the table has none."""
        return [] if self.tags is None else texts_of(self.tags, self.text_of, positions)


def sentence_marks(starts: Ints) -> NDArray[np.int8]:
    """Return a column `sent_starts` for sentences with these starts."""
    marks = np.full(starts[-1], -1, np.int8)
    marks[starts[:-1]] = 1
    return marks

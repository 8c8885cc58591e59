from collections.abc import Iterator, Sequence
from typing import Any

from spacy.strings import StringStore
from spacy.tokens import Doc

from spacy_mbl.arrays.flat import Indices, Ints, Keys
from spacy_mbl.text.multiwords import Multiword
from spacy_mbl.text.token_table import Tokens

# A `table` here is (tokens, attributes), and starts with `doc.records.BASE_ATTRS`.

def records(doc: Doc, name: str) -> Iterator[tuple[int, Any]]:
    """Yield each record of that name, with the offset in this Doc of the text that it was written
    for. The Doc's own comes first."""

def multiwords_in(doc: Doc, table: Keys, name: str) -> list[Multiword]:
    """Return the multiword tokens in the Doc's records of that name that its tokens still fit."""

def located(table: Keys, shifted: list[tuple[int, list[Any]]]) -> list[Multiword]:
    """Return the multiword tokens that fit the rows of a table, among the entries of some records.
    Each record comes after what is to be added to its offsets."""

def read_docs(
    docs: Sequence[Doc], ids: list[int], multiword_record: str
) -> tuple[Keys, Ints, list[tuple[int, Multiword]]]:
    """Return the Docs' cells end to end, their starts, and each multiword token after its row."""

def token_table(
    table: Keys,
    names: Sequence[str],
    starts: Ints,
    multiwords: list[tuple[int, Multiword]],
    strings: StringStore,
    all_words: bool,
) -> Tokens:
    """Make a table of what `read_docs` gives. With `all_words`, a word with no token gets a row."""

def write_docs(docs: Sequence[Doc], ids: list[int], names: Sequence[str], tokens: Tokens) -> None:
    """Write some columns back into the Docs that a table was made of."""

def has_labels(column: Keys) -> bool: ...
def has_gaps(column: Keys) -> bool:
    """Return whether any row of a column is 0."""

def keep_given(column: Keys, given: Keys) -> None:
    """Write over a new column wherever the given one has a label."""

def label_column(keys: Keys, labels: Ints, positions: Indices | slice, n_rows: int, /) -> Keys:
    """Return a column with the key of each word's label at its position. The last of the `keys` is
    for all other rows."""

from collections.abc import Callable

class SentenceWriter:
    """Writes runs of some words as sentences of CoNLL-U. Each list has a cell per word.

    `labels` are the columns from LEMMA on, or None where there is none; with a `flat_tree` they
    end before HEAD, and else with DEPREL. `notes` are columns of entries for MISC, or of "". `gaps`
    is the whitespace after each word, and `spacing_of` turns any but one space into such an entry.
    `multiwords` has each one's size and written form, by its first word.
    """

    def __init__(
        self,
        forms: list[str],
        labels: list[list[str] | None],
        notes: list[list[str]],
        gaps: list[str],
        multiwords: dict[int, tuple[int, str]],
        spacing_of: Callable[[str], str],
        flat_tree: bool,
    ) -> None: ...
    def write(self, start: int, end: int) -> str:
        """Return the comment `text`, the rows and the blank line of the words in that range."""

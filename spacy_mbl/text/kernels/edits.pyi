def lower(word: str) -> str:
    """Return lower case of the same length, so that places in it are places in the word."""

def apply_edit(edit: tuple[str, str, str, str, bool], word: str) -> str | None:
    """Return what an `Edit` makes of a word, or None if it does not fit."""

from collections.abc import Callable

from spacy_mbl.text.token_table import Tokens

class CaseReader:
    """Respells the sentences of a token table that do not use case.

    `usual_of` gives a word's form inside a sentence and at its start. With None, no word is
    changed. `starts_capitals` is whether the corpus's sentences start with a capital.
    """

    def __init__(
        self, usual_of: Callable[[str], tuple[str, str]] | None, starts_capitals: bool, stops: str
    ) -> None: ...
    def read(self, tokens: Tokens) -> Tokens:
        """Return the table, or a copy in which the words of each sentence that is all in capitals
        or all in lower case have their usual forms. Stops end any unmarked sentences."""

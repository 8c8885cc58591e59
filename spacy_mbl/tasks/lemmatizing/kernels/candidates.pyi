from collections.abc import Iterable, Sequence

from spacy_mbl.arrays.flat import Floats, Ranking

class KnownLemmas:
    """The training words with their lemmas, as evidence for the lemmas of new words.

    A word is its text, its POS and any further tags. A ranking has the `edits` for each
    word. A candidate is what such an edit gives, a lemma that the word has in any case or, where no
    edit is sure, the word itself or a start of it that is a known lemma.
    """

    dotless_i: bool  # whether I is the capital of dotless i, as in Turkish
    @property
    def edits(self) -> list[tuple[bool, tuple[str, str, str, str, bool]]]:
        """Each label's `Edit`, after whether it takes the word in lower case."""
    def __init__(self) -> None: ...
    def lower(self, text: str) -> str: ...
    def add(self, pairs: Iterable[tuple[Sequence[str], str]]) -> None:
        """Take note of words with their lemmas."""
    def evidence(
        self, words: Sequence[Sequence[str]], ranking: Ranking, held_out: bool
    ) -> list[dict[str, list[float]]]:
        """Return each word's candidates, with their terms in the order of the guesser's EVIDENCE.
        A word that is `held_out` does not speak for itself."""
    def choose(
        self, words: Sequence[Sequence[str]], ranking: Ranking, weights: Floats
    ) -> list[str]:
        """Return each word's candidate whose weighted terms are highest; of equals, the first."""

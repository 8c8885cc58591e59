from spacy_mbl.arrays.flat import Ints

class Side:
    """Aligned words, found by their first letters or `from_end` by their last.

    The words come as their letters' codes and labels end to end, and their starts. Of words that
    are equally short, the first counts, or `from_end` the last.
    """

    def __init__(self, letters: Ints, labels: Ints, starts: Ints, *, from_end: bool) -> None: ...
    def match(self, letters: Ints, starts: Ints, /) -> Ints:
        """Return four rows for the words' parts and four for their kin, with a column per letter.

        They have the letter's label in the listed word, the shared letters that follow it, all
        shared letters, and the word's other letters. A letter that is not shared has -1.
        """

from collections.abc import Sequence

from spacy_mbl.arrays.flat import Ints

def number_letters(words: Sequence[str], /) -> tuple[list[str], Ints, Ints, Ints]:
    """Return the words' alphabet in order of arrival; for each letter, its number there and that
    of its word; and where the words start."""

def place_among_vowels(alphabet: list[str], letters: Ints, starts: Ints, vowels: str, /) -> Ints:
    """Return five rows with a column per letter: whether it is a vowel, the number of runs of
    vowels before and after it in its word, and the first letters of the next run and of the last.
    Where there is no such run, its letter is `len(alphabet)`."""

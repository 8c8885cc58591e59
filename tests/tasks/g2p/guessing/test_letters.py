import re

from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.tasks.g2p.guessing.letters import LetterColumns

NAMES = ["letter", "vowel", "before", "after", "next_vowel", "last_vowel"]


def by_pattern(word, place):
    runs = list(re.finditer("[aé]+", word))
    before = [run[0][0] for run in runs if run.end() <= place]
    after = [run[0][0] for run in runs if run.start() > place]
    counts = [str(len(some)) if len(some) < 4 else "4+" for some in (before, after)]
    is_vowel = "yes" if word[place] in "aé" else "no"
    return [word[place], is_vowel, *counts, "".join(after[:1]), "".join(before[-1:])]


@given(st.lists(st.text("aébc𐌰", min_size=1, max_size=14), min_size=1, max_size=5))
def test_each_letter_is_placed_among_the_runs_of_vowels_of_its_own_word(words):
    columns = LetterColumns(NAMES, Symbols(first=0), others=[])
    columns.vowels = "aé"
    table = columns.store(words, None).table
    found = [
        [columns.symbols[n][code] for n, code in zip(NAMES, row, strict=True)] for row in table
    ]
    assert found == [by_pattern(word, place) for word in words for place in range(len(word))]
    assert columns.read(words[-1:]).table.tolist() == table[-len(words[-1]) :].tolist()

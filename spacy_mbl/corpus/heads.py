"""Reading a sentence's heads. What keeps them from being a tree is left out, with a warning."""

from collections import Counter
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.sentence import MISSING, Sentence
from spacy_mbl.io.source import Source
from spacy_mbl.text.labelled_text import ROOT
from spacy_mbl.text.trees import UNKNOWN, circles_in

MAX_WARNINGS = 10  # in one file
USUAL_NUMBERS = {str(number): number for number in range(1, 500)}  # of words; `int` is slower


def add_heads(source: Source, sentence: Sentence, cells: Sequence[str]) -> None:
    """Give a sentence the heads in its cells, which count words from 1 and have 0 for a root."""
    if not {*cells}.difference(MISSING):
        return
    heads, faults = [], []
    for word, cell in enumerate(cells):
        number = USUAL_NUMBERS.get(cell, UNKNOWN)
        if number == UNKNOWN and cell.isdecimal() and len(cell) < 10:
            number = int(cell)
        if number == word + 1:
            faults.append((word, "the word is its own head"))
        elif cell not in MISSING and not 0 <= number <= len(cells):
            faults.append((word, f"the head {cell!r} is no word of the sentence"))
        is_usable = 0 <= number <= len(cells) and number != word + 1
        heads.append(UNKNOWN if not is_usable else number - 1 if number else word)
    for word, cause in [*faults, *_mend(heads)]:
        source.warn_of_some(
            "heads", MAX_WARNINGS, sentence.lines[word], f"{cause}, so it is left out"
        )
    relations = sentence.layers["dep"]
    for word, head in enumerate(heads):
        if head == word:
            relations[word] = ROOT  # spaCy's parser knows the root by this spelling
    if UNKNOWN in heads:
        sentence.some_heads = heads
    else:
        sentence.heads = heads


def _mend(heads: list[int]) -> Iterator[tuple[int, str]]:
    """Drop the arcs of circles, and all roots but the one with most children. Yield the faults."""
    for circle in circles_in(heads):
        yield circle[0], "its head leads round in a circle"
        for word in circle:
            heads[word] = UNKNOWN
    if len(roots := [word for word, head in enumerate(heads) if head == word]) > 1:
        roots.remove(max(roots, key=Counter(heads).__getitem__))
        yield roots[0], "this is one of several roots"
        for word in roots:
            heads[word] = UNKNOWN

"""Whether a word in capitals is spelled out, by the lexicon's short words that are and are not."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.io.progress import silent
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.g2p.views import without_stress

LONGEST = 6  # letters of a case; longer words show which runs of letters can be said
FEWEST = 10  # spelled-out entries to learn from; with fewer, just a word with no vowel is spelled
LIKELY = 0.3  # the probability from which a word in capitals is spelled out
BANDS = (0, 2, 10, 50, 250)
TREES = [
    "length[0] pattern[0] rarest[0]",
    "rarest[0] length[0]",
    "vowels[0] rarest[0]",
    "start[0] length[0]",
    "end[0] length[0]",
]
WORDING: dict[str, Says] = {
    "length": "{item} has {value} letters",
    "pattern": "the vowels and consonants of {item} are {value}",
    "vowels": "the vowels of {item} number {value}",
    **{
        name: f"the {which} three letters of {{item}} are in band {{value}} of frequency"
        for name, which in {"rarest": "rarest", "start": "first", "end": "last"}.items()
    },
}


class Acronyms(Stored):
    """The letters' `names`, and a forest over the shape of a word and how usual its letters are."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.vowels = ""
        self.trigrams: dict[str, int] = {}  # each one's band of frequency
        self.columns = Columns(WORDING, WORDING)
        self.labels = Symbols(["a word", "spelled out"], first=0)
        self.stack = Stack(forest_stages(self.columns, self.labels, [TREES], width=2, smoothing=2))

    def fit(self, listed: Mapping[str, str], vowels: str) -> None:
        """Learn from a lexicon. `listed` has each spelling's pronunciations, joined by tabs. Its
        order is random."""
        names = {
            letter: "\t".join(filter(None, map(listed.get, (f"{letter}.", letter)))).split("\t")
            for letter in sorted({w[0] for w in listed if w[1:] in ("", ".") and w[0].isalpha()})
        }
        plain = {letter: list(map(without_stress, some)) for letter, some in names.items()}
        words = [w for w in listed if 1 < len(w) <= LONGEST and names.keys() >= set(w)]
        used = [_names_in(word, listed[word], plain) for word in words]
        uses = Counter(chain(*used))
        self.names = {
            letter: some[max(range(len(some)), key=lambda n: uses[letter, n])]
            for letter, some in names.items()
        }
        self.vowels = vowels
        if sum(map(bool, used)) >= FEWEST:
            counts = Counter(chain.from_iterable(_trigrams(w) for w in listed if len(w) > LONGEST))
            self.trigrams = {trigram: bisect_left(BANDS, n) for trigram, n in counts.items()}
        if self.trigrams:
            labels = np.array(list(map(bool, used)), np.int32)
            self.stack.fit(self._read(words, grow=True), labels, silent)

    def spelled_out(self, spelling: str) -> str | None:
        """Return the names of a word's letters, if all have one."""
        known = self.names.keys() >= set(spelling)
        return " ".join(map(self.names.__getitem__, spelling)) if known else None

    def is_spelled(self, spelling: str) -> bool:
        if not self.trigrams or len(spelling) > LONGEST:
            return set(self.vowels).isdisjoint(spelling)
        return self.stack.rank(self._read([spelling])).row(0).get(1, 0) >= LIKELY

    def explain(self, spelling: str) -> StackExplanation | None:
        if not self.trigrams or len(spelling) > LONGEST:
            return None
        values = self._describe(spelling)
        return explain_stack(self.stack, self._read([spelling]), 0, lambda n, _: values[n])

    def _describe(self, word: str) -> list[str]:
        pattern = "".join(["V" if letter in self.vowels else "C" for letter in word])
        bands = [self.trigrams.get(trigram, 0) for trigram in _trigrams(word)]
        numbers = (pattern.count("V"), min(bands), bands[0], bands[-1])
        return [str(len(word)), pattern, *map(str, numbers)]

    def _read(self, words: Sequence[str], *, grow: bool = False) -> Sequences:
        columns = zip(self.columns.symbols.values(), *map(self._describe, words), strict=True)
        table = np.stack([symbols.encode(values, grow=grow) for symbols, *values in columns], 1)
        return Sequences.of(table, np.arange(len(words) + 1, dtype=np.int32))

    def parts(self) -> Mapping[str, Any]:
        return {"columns": self.columns, "stack": self.stack} if self.trigrams else {}

    def to_state(self) -> State:
        own = {"names": self.names, "vowels": self.vowels, "trigrams": self.trigrams}
        return own | dict(super().to_state())

    def restore(self, state: State) -> None:
        self.names, self.trigrams = dict(state["names"]), dict(state["trigrams"])
        self.vowels = "".join(state["vowels"])
        require({*map(type, self.names.values())} <= {str}, "a letter's name is broken")
        require({*map(type, self.trigrams.values())} <= {int}, "a trigram is broken")
        super().restore(state)


def _trigrams(word: str) -> list[str]:
    padded = f" {word} "
    return [padded[start : start + 3] for start in range(len(word))]


def _names_in(
    word: str, variants: str, names: Mapping[str, Sequence[str]]
) -> list[tuple[str, int]]:
    """Return each letter and the number of its name, if the word's first variant spells it out."""
    rest, found = without_stress(variants.partition("\t")[0]) + " ", []
    for letter in word:
        fitting = [n for n, name in enumerate(names[letter]) if rest.startswith(f"{name} ")]
        if not fitting:
            return []
        found.append((letter, fitting[0]))
        rest = rest[len(names[letter][fitting[0]]) + 1 :]
    return [] if rest else found

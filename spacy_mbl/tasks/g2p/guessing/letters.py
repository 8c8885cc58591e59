"""The columns of a word's letters, worked out for a batch of words at once."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.named_cases import EDGE
from spacy_mbl.explanations.wording import Says, say
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.spelling import spelling_column
from spacy_mbl.io.state import State
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks.g2p.guessing.kernels.letters import number_letters, place_among_vowels
from spacy_mbl.tasks.g2p.guessing.relatives import COLUMNS, SIDES, Relatives, Values

OWN = ("letter", "vowel", "before", "after", "next_vowel", "last_vowel", *COLUMNS)
COUNTS = ("0", "1", "2", "3", "4+")
WORDING: dict[str, Says] = {
    "letter": "{item} is {quoted}",
    "vowel": {"yes": "{item} is a vowel", ...: "{item} is no vowel"},
    **{
        side: f"the runs of vowels {side} {{item}} number {{value}}" for side in ("before", "after")
    },
    "next_vowel": {
        "": "no vowel comes after {item}",
        ...: "the next vowel after {item} is {quoted}",
    },
    "last_vowel": {
        "": "no vowel comes before {item}",
        ...: "the last vowel before {item} is {quoted}",
    },
    **{
        f"{side}_{kind}{fact}": {
            "": f"there is no {which} for {{item}}",
            ...: pattern.replace("WORD", f"the {which}"),
        }
        for side in SIDES
        for kind, which in {
            "part": f"listed word at the {side}",
            "kin": f"listed word that {side}s alike",
        }.items()
        for fact, pattern in {
            "": "{item} is sounded {quoted} in WORD",
            "_reach": "{item} is {value} from the last letter shared with WORD",
            "_size": "WORD, for {item}, shares {value} letters",
            "_rest": "WORD, for {item}, leaves {value} letters over",
        }.items()
    },
}


class LetterColumns(Columns):
    """A letter, its place among its word's `vowels`, and its word's spelling. `letter` is first."""

    def __init__(
        self, names: Iterable[str], labels: Symbols[str], *, others: Iterable[str]
    ) -> None:
        super().__init__(dict.fromkeys(["letter", *names]), WORDING, "letter")
        self._of_words = {
            name: spelling_column(name, others=[*OWN, *others])
            for name in self.names
            if name not in OWN
        }
        self.vowels = ""
        self.relatives = None if self.numbers.keys().isdisjoint(COLUMNS) else Relatives(labels)

    def say(self, feature: str, value: Hashable) -> str:
        if (column := feature.partition("[")[0]) in self._of_words and value is not EDGE:
            return say(self.says(column), "the word", value)
        return super().say(feature, value)

    def read(self, words: Sequence[str]) -> Sequences:
        """Return a sequence per word, and a row per letter."""
        return Sequences.of(*self._table(words, self.relatives, grow=False))

    def store(self, words: Sequence[str], labels: Ints) -> Sequences:
        """Read words to learn from. In training, none of a word's fold are its relatives."""
        starts = starts_of(map(len, words))
        letters = self.symbols["letter"].encode("".join(words), grow=True)
        if self.relatives is not None and not len(self.relatives.labels):
            self.relatives.add(letters, labels, starts)
            return Sequences.of(self._held_out(words, starts, self.relatives), starts)
        table, _ = self._table(words, self.relatives, grow=True)
        if self.relatives is not None:
            self.relatives.add(letters, labels, starts)
        return Sequences.of(table, starts)

    def _held_out(self, words: Sequence[str], starts: Ints, relatives: Relatives) -> Ints:
        table = np.empty((starts[-1], len(self.names)), np.int32)
        for fold in fold_slices(starts):
            some = words[slice(*np.searchsorted(starts, [fold.start, fold.stop]))]
            table[fold], _ = self._table(some, relatives.without(fold), grow=True)
        return table

    def _table(
        self, words: Sequence[str], relatives: Relatives | None, *, grow: bool
    ) -> tuple[Ints, Ints]:
        """Return a row per letter, and where the words start."""
        columns, starts = self._describe(words, relatives)
        return self.table_of(columns, starts[-1], grow=grow), starts

    def _describe(
        self, words: Sequence[str], relatives: Relatives | None
    ) -> tuple[dict[str, Values], Ints]:
        alphabet, letters, owners, starts = number_letters(words)
        found = {name: (column(words), owners) for name, column in self._of_words.items()}
        found["letter"] = (alphabet, letters)
        if relatives is not None:
            found |= relatives.describe(self.symbols["letter"].encode(alphabet)[letters], starts)
        is_vowel, before, after, following, preceding = place_among_vowels(
            alphabet, letters, starts, self.vowels
        )
        found["vowel"] = (("no", "yes"), is_vowel)
        found["before"], found["after"] = (COUNTS, before), (COUNTS, after)
        found["next_vowel"] = ([*alphabet, ""], following)
        found["last_vowel"] = ([*alphabet, ""], preceding)
        return found, starts

    def value_at(self, word: str, column: int, place: int) -> str:
        values, chosen = self._describe([word], self.relatives)[0][self.names[column]]
        return values[int(chosen[place])]

    def to_state(self) -> State:
        relatives = {} if self.relatives is None else {"relatives": self.relatives.to_state()}
        return {"vowels": self.vowels, "values": super().to_state(), **relatives}

    def restore(self, state: State) -> None:
        self.vowels = "".join(state["vowels"])
        super().restore(state["values"])
        if self.relatives is not None:
            self.relatives.restore(state["relatives"])


def find_vowels(words: Sequence[str]) -> str:
    """Find the vowels by Sukhotin's algorithm: they are the letters that mostly stand next to the
    other letters."""
    alphabet, letters, _, starts = number_letters(words)
    inside = np.ones(len(letters) + 1, np.bool_)
    inside[starts] = False
    chosen = inside[1:-1] & (letters[:-1] != letters[1:])
    pairs, counts = np.unique(
        letters[:-1][chosen].astype(np.int64) * len(alphabet) + letters[1:][chosen],
        return_counts=True,
    )
    left, right = np.divmod(pairs, len(alphabet))
    one, other, counts = np.r_[left, right], np.r_[right, left], np.r_[counts, counts]
    sums = np.bincount(one, counts, len(alphabet)).astype(np.float64)
    vowels = []
    while sums.max(initial=0) > 0:
        best = sums.argmax()
        vowels.append(alphabet[best])
        sums -= 2 * np.bincount(other[one == best], counts[one == best], len(alphabet))
        sums[best] = -np.inf
    return "".join(sorted(vowels))

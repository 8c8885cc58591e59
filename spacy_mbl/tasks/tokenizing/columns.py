"""The columns of atoms and of tokens: their spelling, and what lies around each in its text."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Bools, Indices, Ints
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.tasks.tokenizing.kernels.traits import Kind, fill_traits
from spacy_mbl.tasks.tokenizing.settings import PLACED_COLUMNS
from spacy_mbl.text.atoms import GAPS
from spacy_mbl.text.kernels.atoms import Pieces
from spacy_mbl.text.typography import StandIns

LENGTHS = ("0", "1", "2", "3", "4", "5+")
DISTANCES = ("0", "1", "2", "3-4", "5-8", "9-16", "17+")
OPEN, CASES = ("nothing", "bracket", "quotation"), ("not known", "lower", "capital", "either")
LONGEST_WORD = 20  # atoms of a word that the lexicon keeps
RARE_CASE = 0.15  # a case is rare for a word under this share of its uses
# The values of the columns that depend on a piece's place.
PLACED = dict(
    zip(PLACED_COLUMNS, [GAPS, *[LENGTHS] * 3, *[DISTANCES] * 2, OPEN, CASES], strict=True)
)
N_TRAITS = 2  # columns after those: a piece's role in a sentence, and the case of its first letter
N_GROUPS = 3  # words, stops and other marks end sentences for different reasons
LOWER, CAPITAL = 1, 2
WORDING: dict[str, Says] = {
    "gap": {"none": "no space follows {item}", ...: "a space follows {item}"},
    "kind": {"x": "{item} is in lower case", ...: "{item} looks like {quoted}"},
    **{
        f"word_{name}": {
            "0": f"no known word {verb} {{item}}",
            ...: f"the longest known word that {verb} {{item}} has a length of {{value}}",
        }
        for name, verb in {
            "starts": "starts with",
            "ends": "ends with",
            "spans": "goes on past",
        }.items()
    },
    "since": "the last stop before {item} is at a distance of {value}",
    "until": "the next stop after {item} is at a distance of {value}",
    "open": {
        "nothing": "no bracket or quotation is open at {item}",
        ...: "a {value} is open at {item}",
    },
    "usual_case": {
        "lower": "{item} is usually in lower case",
        "capital": "{item} usually has a capital",
        "either": "{item} comes with and without a capital",
        ...: "the usual case of {item} is not known",
    },
    "end": {
        "ends": "the end is thought to come after {item}",
        ...: "it is thought to go on after {item}",
    },
}


class PieceColumns(Columns):
    """The spelling columns, `kind`, and those in PLACED. `lower` is always the first."""

    def __init__(self, names: Iterable[str], unit: str) -> None:
        names = sorted({*names} - {"lower"})
        own = {"kind": Kind()}
        self.spelling = WordColumns(
            ["lower", *(name for name in names if name not in PLACED)], own, PLACED
        )
        super().__init__([*self.spelling.names, *PLACED], WORDING, unit)
        self.symbols = self.spelling.symbols | {
            name: Symbols(some) for name, some in PLACED.items()
        }

    @property
    def width(self) -> int:
        """The length of a row, with the traits."""
        return len(self.names) + N_TRAITS

    @cached_property
    def stand_ins(self) -> StandIns:
        return StandIns(self.symbols["lower"].symbols)

    def describe(self, texts: list[str], usual: Sequence[str]) -> Ints:
        """Return a row for each text, given its stand-in. The columns in PLACED are 0, and the
        traits follow them."""
        table = self.spelling.encode(usual, n_spare=len(PLACED) + N_TRAITS)
        fill_traits(table, texts)
        return table

    def add(self, texts: list[str]) -> Ints:
        """Describe texts to learn from as `describe` does, and give their new values codes."""
        drop_cached(self, "stand_ins")
        self.spelling.add(texts)
        return self.describe(texts, texts)

    def value_at(self, pieces: Pieces, column: int, place: int) -> str:
        return self.spelling.values(self.names[column], pieces.texts([place]))[0]

    def to_state(self) -> Any:
        return self.spelling.to_state()

    def restore(self, state: State) -> None:
        self.spelling.restore(state)


class KnownWords(Stored):
    """The training words as runs of atoms, to find the longest that fit a place in a text."""

    def __init__(self, columns: PieceColumns) -> None:
        self.columns = columns
        self.words: Symbols[tuple[int, ...]] = Symbols(first=0)
        self.trie = PhraseTrie()

    def add(self, atoms: Ints, ends_here: Bools) -> Ints:
        """Learn the words of a text, and return each one's number. `atoms` are their codes."""
        codes = atoms.tolist()
        edges = pairwise([0, *(np.flatnonzero(ends_here) + 1).tolist()])
        words = [tuple(codes[start : min(end, start + LONGEST_WORD)]) for start, end in edges]
        n_known, numbers = len(self.words), self.words.encode(words, grow=True)
        for number, word in enumerate(self.words.symbols[n_known:], n_known):
            self.trie.add(np.array(word, np.int32), number)
        return numbers

    def lengths_in(self, atoms: Ints, usable: Bools) -> Ints:
        """Return the columns word_starts, word_ends and word_spans, as feature values. Only the
        `usable` words count."""
        lengths = self.trie.longest(np.ascontiguousarray(atoms), usable)
        return np.minimum(lengths, np.int32(len(LENGTHS) - 1)) + np.int32(FIRST)

    def to_state(self) -> State:
        atoms, sizes = list(chain(*self.words.symbols)), list(map(len, self.words.symbols))
        return {"atoms": pack(np.array(atoms, np.int32)), "sizes": pack(np.array(sizes, np.int32))}

    def restore(self, state: State) -> None:
        sizes = unpack_ints(state["sizes"], [None], LONGEST_WORD + 1, least=1)
        atoms = unpack_ints(
            state["atoms"], [int(sizes.sum())], FIRST + len(self.columns.symbols["lower"])
        )
        ends_here = np.zeros(len(atoms), np.bool_)
        ends_here[sizes.cumsum() - 1] = True
        self.add(atoms, ends_here)


class UsualCase(Stored):
    """How each word is written inside sentences. A capital on a lower-case word starts one."""

    def __init__(self) -> None:
        self.of_word = np.zeros(1, np.int32)  # by a word's code in the column `lower`

    def fit(self, tokens: Ints, opens_sentence: Bools, folds: Iterable[slice]) -> Ints:
        """Learn from the tokens' table. Return their column as feature values, with each fold's
        own words left out."""
        words, cases = tokens[:, 0], tokens[:, -1] * ~(opens_sentence & (tokens[:, -1] > LOWER))
        n_words = int(words.max()) + 2  # the last stands for all that `learn` adds

        def counts(part: slice) -> Indices:
            return np.bincount(words[part] * 3 + cases[part], minlength=n_words * 3).reshape(-1, 3)

        def usual(some: Indices) -> Ints:
            is_common = some[:, 1:] > RARE_CASE * some[:, 1:].sum(axis=1, keepdims=True)
            return np.array(is_common @ [LOWER, CAPITAL], np.int32)

        in_all = counts(slice(None))
        self.of_word = usual(in_all)
        return np.concatenate([usual(in_all - counts(fold))[words[fold]] for fold in folds]) + FIRST

    def to_state(self) -> State:
        return pack(self.of_word)

    def restore(self, state: State) -> None:
        self.of_word = unpack_ints(state, [None], LOWER + CAPITAL + 1)
        require(len(self.of_word), "it knows no words")

"""The columns of atoms and of tokens: their spelling, and what lies around each in its text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.atoms import GAPS, NO_GAP, ONE_SPACE, Pieces, script_of
from spacy_mbl.features.cache import WordCache
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.features.spelling import shape_of
from spacy_mbl.features.text import normalize
from spacy_mbl.features.typography import StandIns, is_emoji, is_punctuation
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.learners.arrays import Bools, Indices, Ints
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.symbols import FIRST, Symbols
from spacy_mbl.tasks.tokenizing.settings import PLACED_COLUMNS

LENGTHS = ("0", "1", "2", "3", "4", "5+")
DISTANCES = ("0", "1", "2", "3-4", "5-8", "9-16", "17+")
_DISTANCE_OF = np.array([0, 1, 2, 3, 3, *[4] * 4, *[5] * 8, 6], np.int32)
OPEN, CASES = ("nothing", "bracket", "quotation"), ("not known", "lower", "capital", "either")
LONGEST_WORD = 20  # atoms of a word that the lexicon keeps
RARE_CASE = 0.15  # of a word's uses
REACH = 60  # tokens, over which a bracket or a quotation counts as open
# The values of the columns that depend on a piece's place.
PLACED = dict(
    zip(PLACED_COLUMNS, [GAPS, *[LENGTHS] * 3, *[DISTANCES] * 2, OPEN, CASES], strict=True)
)
NO_ROLE, OPENS_BRACKET, OPENS_QUOTATION, CLOSES, EITHER_QUOTE, STOP, OTHER_MARK = range(7)
# Words, stops and other marks end sentences for different reasons, so each has its own weights.
_GROUP_OF_ROLE, N_GROUPS = np.array([0, 2, 2, 2, 2, 1, 2], np.int32), 3
LOWER, CAPITAL = 1, 2
_STOPS = re.compile("[.!?\u2026\u3002\uff01\uff1f\u061f\u06d4\u0964\u0589\u1362]+")
_ROLES = {"Ps": OPENS_BRACKET, "Pi": OPENS_QUOTATION, "Pe": CLOSES, "Pf": CLOSES}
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


def _kinds(texts: Iterable[str]) -> list[str]:
    return ["x" if text.islower() and text.isalpha() else _kind(text) for text in texts]


def _kind(text: str) -> str:
    """A mark is its own kind. Letters are their shape or, without case, their script."""
    first = text[0]
    if first.isalpha() and first.lower() == first.upper():
        return "numeral" if first.isnumeric() else script_of(first)
    return "emoji" if is_emoji(first) else shape_of(text[:20])


def _role(text: str) -> int:
    """What a token does for the sentence around it."""
    if text in ('"', "'", "''"):
        return EITHER_QUOTE
    if _STOPS.fullmatch(text):
        return STOP
    if not is_punctuation(text):
        return NO_ROLE
    return _ROLES.get(unicodedata.category(text), OTHER_MARK) if len(text) == 1 else OTHER_MARK


class Described(NamedTuple):
    """Pieces, with what follows from the text of each."""

    pieces: Pieces
    table: Ints  # (pieces, columns); those in PLACED are not filled yet
    roles: Ints  # (pieces,)
    cases: Ints  # (pieces,): of the first letter, LOWER or CAPITAL, or else 0


class PieceColumns(Columns):
    """The spelling columns, `kind`, and those in PLACED. `lower` is always the first."""

    def __init__(self, names: Iterable[str], unit: str) -> None:
        names = sorted({*names} - {"lower"})
        own = {"kind": _kinds}
        self.spelling = WordColumns(
            ["lower", *(name for name in names if name not in PLACED)], own, PLACED
        )
        super().__init__([*self.spelling.names, *PLACED], WORDING, unit)
        self.symbols = self.spelling.symbols | {
            name: Symbols(some) for name, some in PLACED.items()
        }
        self._cache = WordCache()

    @cached_property
    def stand_ins(self) -> StandIns:
        return StandIns(self.symbols["lower"].symbols)

    def describe(self, pieces: Pieces, *, grow: bool = False) -> Described:
        def describe_new(places: Ints) -> list[Ints]:
            texts = normalize(pieces.texts(places))
            table = np.zeros((len(texts), len(self.names)), np.int32)
            table[:, : -len(PLACED)] = self.spelling.encode(
                texts if grow else self.stand_ins(texts), grow=grow
            )
            roles = [NO_ROLE if text.isalnum() else _role(text) for text in texts]
            cases = [LOWER * text[0].islower() + CAPITAL * text[0].isupper() for text in texts]
            return [table, np.array(roles, np.int32), np.array(cases, np.int32)]

        if grow:
            self._cache.reset()
            vars(self).pop("stand_ins", None)
        cache = WordCache() if grow else self._cache
        rows, arrays = cache.look_up(pieces.keys(), describe_new)
        return Described(pieces, *(array.take(rows, axis=0) for array in arrays))

    def place(self, described: Described, starts: Ints, **placed: NDArray[Any]) -> Sequences:
        """Fill in the gaps, and the values of other columns in PLACED, by their numbers."""
        for name, numbers in {
            "gap": np.minimum(described.pieces.gaps, ONE_SPACE),
            **placed,
        }.items():
            described.table[:, self.numbers[name]] = numbers + FIRST
        return replace(Sequences.of(described.table, starts), origin=described.pieces.origin)

    def value_at(self, pieces: Pieces, column: int, place: int) -> str:
        return self.spelling.values(
            self.names[column], pieces.texts(np.array([place], np.intp)), ()
        )[0]

    def parts(self) -> Mapping[str, Any]:
        return self.spelling.symbols


class KnownWords(Stored):
    """The training words as runs of atoms, to find the longest that fit a place in a text."""

    def __init__(self, columns: PieceColumns) -> None:
        self.columns = columns
        self.words: Symbols[tuple[int, ...]] = Symbols(first=0)
        self._trie = PhraseTrie()

    def add(self, atoms: Ints, ends_here: Bools) -> Ints:
        """Learn the words of a text, and return each one's number. `atoms` are their codes."""
        codes = atoms.tolist()
        edges = pairwise([0, *(np.flatnonzero(ends_here) + 1).tolist()])
        words = [tuple(codes[start : min(end, start + LONGEST_WORD)]) for start, end in edges]
        n_known, numbers = len(self.words), self.words.encode(words, grow=True)
        for number, word in enumerate(self.words.symbols[n_known:], n_known):
            self._trie.add(np.array(word, np.int32), number)
        return numbers

    def columns_of(self, atoms: Ints, usable: Bools | None = None) -> dict[str, Ints]:
        """For `PieceColumns.place`. By default all words count."""
        usable = np.ones(len(self.words), np.bool_) if usable is None else usable
        lengths = np.minimum(
            self._trie.longest(np.ascontiguousarray(atoms), usable), len(LENGTHS) - 1
        )
        return dict(zip(("word_starts", "word_ends", "word_spans"), lengths.T, strict=True))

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
        self._of_word = np.zeros(1, np.int32)  # by a word's code in the column `lower`

    def fit(self, tokens: Described, opens_sentence: Bools, folds: Iterable[slice]) -> Ints:
        """Return the tokens' column, with each fold's own words left out."""
        words, cases = tokens.table[:, 0], tokens.cases * ~(opens_sentence & (tokens.cases > LOWER))
        n_words = int(words.max()) + 2  # the last stands for all that `learn` adds

        def counts(part: slice) -> Indices:
            return np.bincount(words[part] * 3 + cases[part], minlength=n_words * 3).reshape(-1, 3)

        def usual(some: Indices) -> Ints:
            is_common = some[:, 1:] > RARE_CASE * some[:, 1:].sum(axis=1, keepdims=True)
            return np.array(is_common @ [LOWER, CAPITAL], np.int32)

        in_all = counts(slice(None))
        self._of_word = usual(in_all)
        return np.concatenate([usual(in_all - counts(fold))[words[fold]] for fold in folds])

    def column_of(self, tokens: Described) -> Ints:
        return self._of_word.take(tokens.table[:, 0], mode="clip")

    def to_state(self) -> State:
        return pack(self._of_word)

    def restore(self, state: State) -> None:
        self._of_word = unpack_ints(state, [None], LOWER + CAPITAL + 1)
        require(len(self._of_word), "it knows no words")


def sides(tokens: Described) -> Ints:
    """The tokens' roles, with each straight quote opening or closing as its spaces show."""
    roles, spaced = tokens.roles, tokens.pieces.gaps > NO_GAP
    if not len(quotes := np.flatnonzero(roles == EITHER_QUOTE)):
        return roles
    before, after = spaced[quotes - 1], spaced[quotes]  # the last token is followed by a gap
    roles = roles.copy()
    roles[quotes] = np.where(before, np.where(after, EITHER_QUOTE, OPENS_QUOTATION), CLOSES)
    return roles


def by_role(sequences: Sequences, tokens: Described) -> Sequences:
    """The tokens in their groups, for the stack that ends sentences."""
    return replace(sequences, groups=_GROUP_OF_ROLE.take(tokens.roles))


def sentence_columns(roles: Ints, starts: Ints) -> dict[str, Ints]:
    """For `PieceColumns.place`: how far the nearest stops are, and what is open."""
    places, lengths = np.arange(len(roles), dtype=np.intp), np.diff(starts)
    first, last = np.repeat(starts[:-1], lengths), np.repeat(starts[1:] - 1, lengths)
    is_stop = roles == STOP
    after_stop = np.concatenate([[0], np.where(is_stop, places + 1, 0)[:-1]])
    opener = np.maximum(np.maximum.accumulate(after_stop), first)
    stop_or_last = np.where(is_stop, places, last)
    next_stop = np.minimum.accumulate(np.concatenate([stop_or_last[1:], last[-1:]])[::-1])[::-1]
    latest_mark = np.maximum.accumulate(np.where((roles > NO_ROLE) & (roles <= CLOSES), places, -1))
    is_open = (latest_mark >= np.maximum(first, places - REACH)) & (roles[latest_mark] != CLOSES)
    return {
        "since": _DISTANCE_OF.take(places - opener, mode="clip"),
        "until": _DISTANCE_OF.take(np.minimum(next_stop, last) - places, mode="clip"),
        "open": roles[latest_mark] * is_open,
    }

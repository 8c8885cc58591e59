"""The columns of a token's letters, which say how it might be cut into known words."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, pairwise
from math import log

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.columns import Columns
from spacy_mbl.io.state import State, pack, unpack_ints, unpack_strings
from spacy_mbl.tasks.tokenizing.kernels.lattice import Lattice
from spacy_mbl.tasks.tokenizing.settings import LETTER_COLUMNS

N_ROLES = 4  # a word is a whole token, or its last, first or middle one
LATER = [1, 3]  # the roles of a word that follows another
POOLED = 0.2  # the share of its uses in one of those that count for the other
MANY_HOSTS = 3
LIKE_ITS_TAG = 6  # the uses in each role that a word is given by the words with its tag
LIKE_ANY_LETTER = 10  # likewise for a pair of letters
NOTHING, UNKNOWN = "nothing", "an unknown word"
MARGINS = (
    *(f"{degree} likelier" for degree in ("by far", "much", "clearly", "somewhat", "hardly")),
    *(f"{degree} less likely" for degree in ("hardly", "somewhat", "clearly", "much", "far")),
    "out of the question",
)
_AT_THE_END = "the token ends with {item}"
_WORDS = {
    "before": "the likeliest word to end with {item}",
    "after": "the likeliest word to follow {item}",
    "across": "the likeliest word to go on past {item}",
}
WORDING: dict[str, Says] = {
    "letter": "{item} is {quoted}",
    "case": "the token starts in {value}",
    "done": "{item} is number {value} in the token",
    "left": "the letters after {item} number {value}",
    "accent": {
        "0": "no accent comes up to {item}",
        ...: "the last accent is number {value} back from {item}",
    },
    "tag": "the likeliest word that has {item} is {value}",
    **{
        name: {NOTHING: _AT_THE_END, ...: says}
        for name, says in {
            "margin": "by the known words, a cut after {item} is {value} than none",
            **{f"word_{side}": f"{word} is {{quoted}}" for side, word in _WORDS.items()},
            **{f"tag_{side}": f"{word} is {{value}}" for side, word in _WORDS.items()},
            **{f"length_{s}": f"{word} has a length of {{value}}" for s, word in _WORDS.items()},
            "start_tag": "the token up to {item} is {value}",
            "rest": "the token after {item} is {quoted}",
            "clitics": "the likeliest words after {item} are {value}",
            "rest_tag": "the token after {item} is {value}",
        }.items()
    },
}


class LetterColumns(Columns):
    """Knows the training words in lower case, each one's tag, and in how many different tokens it
    has each role."""

    def __init__(self) -> None:
        super().__init__(LETTER_COLUMNS, WORDING, "letter")
        self.words: Symbols[str] = Symbols(first=0)
        self.tag_names: Symbols[str] = Symbols(first=0)
        self.tags = np.empty(0, np.int32)
        self.roles = np.empty((0, N_ROLES), np.int32)
        words, tags = Symbols([NOTHING, UNKNOWN]), Symbols([NOTHING, UNKNOWN])
        lengths = Symbols([NOTHING, *map(str, range(1, 8))])
        counts = Symbols([*map(str, range(8)), "8 or more"])
        self.symbols |= {
            "case": Symbols(["lower case", "a capital"]),
            "done": counts,
            "accent": counts,
            "left": counts,
        }
        self.symbols |= {"margin": Symbols([NOTHING, *MARGINS]), "rest": words}
        self.symbols["clitics"] = Symbols([NOTHING, "not all known clitics", "known clitics"])
        for name in self.names:
            kinds = {"word": words, "tag": tags, "length": lengths}
            self.symbols[name] = next(
                (kinds[k] for k in name.split("_") if k in kinds), self.symbols[name]
            )

    def fit(self, tokens: Iterable[Sequence[str]], tag_of: Mapping[str, str]) -> None:
        """Learn from the words of some different tokens."""
        tokens = list(tokens)
        self.words.add(word for words in tokens for word in words)
        names, self.tags = number_symbols([tag_of.get(word, "") for word in self.words.symbols])
        self.tag_names.add(names.symbols)
        self.roles = self.roles_in(tokens)
        self._name_values()

    def roles_in(self, tokens: Iterable[Sequence[str]]) -> Ints:
        """Count the roles of the words in some tokens."""
        roles = np.zeros((len(self.words), N_ROLES), np.int32)
        uses = [
            (self.words.codes[word], (place > 0) + 2 * (place < len(words) - 1))
            for words in tokens
            for place, word in enumerate(words)
        ]
        np.add.at(roles, tuple(np.array(uses, np.intp).reshape(-1, 2).T), 1)
        return roles

    def lattice(self, roles: Ints) -> Lattice:
        """Return what describes tokens, if the words have had these roles."""
        uses, by_role = roles.sum(axis=1), roles.sum(axis=0) + 1
        by_tag = np.zeros((len(self.tag_names), N_ROLES))
        np.add.at(by_tag, self.tags, roles > 0)
        shares = (by_tag + 0.5) / (np.bincount(self.tags, uses > 0)[:, None] + 2)
        of_new_words = roles[uses == 1].sum(axis=0) + 0.5
        counts = np.vstack([roles + LIKE_ITS_TAG * shares[self.tags], of_new_words])
        # A word that has followed another may do so in the middle of a token as well as at its end.
        n_later, n_first = by_role[LATER].sum(), by_role.sum() - by_role[LATER].sum()
        pooled = counts[:, LATER].sum(axis=1, keepdims=True) * by_role[LATER] / n_later
        counts[:, LATER] = (1 - POOLED) * counts[:, LATER] + POOLED * pooled
        costs = -np.log(counts / [n_first, n_later, n_first, n_later]).astype(np.float32)
        costs[np.flatnonzero(uses == 0)] = np.inf
        letters = self.symbols["letter"].codes
        return Lattice(
            self.words.symbols,
            self.tags,
            costs,
            roles[:, LATER].sum(axis=1) > 0,
            letters,
            *self._pairs,
        )

    def _name_values(self) -> None:
        words = self.words.symbols
        self.symbols["letter"].add(sorted({*"".join(words)}))
        self.symbols["rest"].add(words)
        for name in (f"a known {tag or 'word'}" for tag in self.tag_names.symbols):
            self.symbols["tag"].add([name, f"{name} without its accent"])
        # These have each followed several words, and have never started a token of several.
        follows = (self.roles[:, LATER].sum(axis=1) >= MANY_HOSTS) & (self.roles[:, 2] == 0)
        self.enclitics = {*compress(words, follows.tolist())}
        self._pairs = _pair_costs(words)

    def to_state(self) -> State:
        return {
            "words": self.words.symbols,
            "tag_names": self.tag_names.symbols,
            "tags": pack(self.tags),
            "roles": pack(self.roles),
        }

    def restore(self, state: State) -> None:
        self.words.add(unpack_strings(state["words"]))
        self.tag_names.add(unpack_strings(state["tag_names"]))
        self.tags = unpack_ints(state["tags"], [len(self.words)], len(self.tag_names))
        self.roles = unpack_ints(state["roles"], [len(self.words), N_ROLES])
        self._name_values()


def _pair_costs(words: Sequence[str]) -> tuple[list[tuple[int, int]], Floats]:
    """Return a model of the letters of unknown words, as `Lattice` takes it."""
    points = list(map(ord, "\0".join(["", *words, ""])))
    pairs, singles = Counter(pairwise(points)), Counter(points)
    alone = {letter: n / len(points) for letter, n in singles.items()}
    chances = {
        (first, second): (n + LIKE_ANY_LETTER * alone[second]) / (singles[first] + LIKE_ANY_LETTER)
        for (first, second), n in pairs.items()
    }
    typical = len(points) / len(singles) + LIKE_ANY_LETTER
    chances |= {(-1, letter): LIKE_ANY_LETTER * share / typical for letter, share in alone.items()}
    costs = [*(-log(chance) for chance in chances.values()), log(len(points))]
    return list(chances), np.array(costs, np.float32)

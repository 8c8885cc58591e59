"""What a small corpus cannot teach: decimals, domain names, list numbers and abbreviations.

Each convention holds unless the corpus shows that it does otherwise.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from spacy_mbl.io.state import State, Stored, require, unpack_strings
from spacy_mbl.tasks.tokenizing.kernels.conventions import find_conventional
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.kernels.atoms import Pieces
from spacy_mbl.text.typography import STOPS

ABBREVIATION, LIST_NUMBER = "abbreviation", "list number"
# These kinds of stretch lie inside one token.
WHOLE = frozenset(["decimal point", "decimal comma", "domain", ABBREVIATION])
GO_ON = frozenset([ABBREVIATION, LIST_NUMBER])  # end no sentence
KINDS = WHOLE | GO_ON
# Those that scholars write in many languages. The list is model-written.
LATIN = ("et al.", "ca.", "cf.", "e.g.", "i.e.", "ibid.", "op.", "cit.", "viz.", "v.", "vs.")
WELL_KNOWN = 5  # uses, from which an abbreviation is left to the learners
EXCEPTIONS = 0.1  # the share of its cases that may speak against a convention
FEW_STOPS = 3
_SETS = ("abbreviations", "lowered", "whole", "go_on")


class Conventions(Stored):
    """The kinds of stretch that are kept `whole`, and those after which sentences `go_on`. With
    `stops_end`, the corpus had no full stops to learn from. Until it is fitted, none holds."""

    IS_OPTIONAL = True

    def __init__(self) -> None:
        self.abbreviations: frozenset[str] = frozenset()
        self.lowered: frozenset[str] = frozenset()  # abbreviations, for text with no case
        self.whole: frozenset[str] = frozenset()
        self.go_on: frozenset[str] = frozenset()
        self.in_force: frozenset[str] = frozenset()
        self.stops_end = False

    def fit(self, gold: Segmentation, atoms: Pieces, listed: Iterable[str]) -> None:
        """Learn which conventions the corpus keeps. `listed` are the language's abbreviations, each
        with its full stop."""
        words, candidates = Counter(gold.tokens()), {*listed, *LATIN}
        found = find_conventional(atoms, candidates, KINDS)
        spans = np.array([span for _, *span in found], np.int32).reshape(-1, 2)
        firsts, lasts = np.searchsorted(gold.ends, [spans[:, 0] + 1, spans[:, 1]])
        is_final = np.append(gold.sent_starts[1:], 1)[lasts] > 0
        uses: Counter[str] = Counter()
        cuts: Counter[str] = Counter()
        ends: Counter[str] = Counter()
        for (kind, start, end), is_cut, final in zip(found, firsts < lasts, is_final, strict=True):
            name = gold.text[start:end] if kind == ABBREVIATION else kind
            uses[name] += 1
            cuts[name] += bool(is_cut and not final)
            ends[name] += bool(final)

        # One that is mostly a word, or that mostly ends sentences, is no abbreviation here.
        true = {a for a in candidates if words[a[:-1]] <= uses[a] and 2 * ends[a] <= uses[a]}
        self.abbreviations = frozenset(a for a in true if uses[a] < WELL_KNOWN)
        own = {word for word in words if word[-1] == "." and word[:-1].isalpha()}
        cased = (word for word in true | own if not word.islower())
        self.lowered = frozenset(a.lower() for a in cased if words[a[:-1].lower()] <= words[a])
        uses[ABBREVIATION], cuts[ABBREVIATION] = (sum(n[a] for a in true) for n in (uses, cuts))
        self.whole = frozenset(kind for kind in WHOLE if cuts[kind] <= EXCEPTIONS * uses[kind])
        self.go_on = GO_ON
        self.in_force = self.whole | self.go_on
        self.stops_end = sum(n for word, n in words.items() if not word.strip(STOPS)) < FEW_STOPS

    def to_state(self) -> State:
        sets = {name: sorted(getattr(self, name)) for name in _SETS}
        return {**sets, "stops_end": self.stops_end}

    def restore(self, state: State) -> None:
        self.abbreviations, self.lowered, self.whole, self.go_on = (
            frozenset(unpack_strings(state[name])) for name in _SETS
        )
        self.in_force, self.stops_end = self.whole | self.go_on, bool(state["stops_end"])
        require(self.in_force <= KINDS, "a convention is unknown")

"""What a column of a file holds, judged from sentences that are spread over the whole file."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from operator import eq
from typing import Any, TypeVar

from rapidfuzz.distance import Indel
from spacy.parts_of_speech import IDS as POS_IDS

from spacy_mbl.corpus.detection import span_notations
from spacy_mbl.doc.extensions.chunks import is_phrase_type

Item = TypeVar("Item")

SAMPLE_ROWS = 20_000
PLACEHOLDERS = ("", "_", "-", "--", "-X-")  # what files write where they have nothing to say
NEARLY_ALL = 0.9
RESEMBLING = 0.4  # at least this share of lemmas is spelled like its word; tags hardly are
CHUNKED = 0.6  # chunks cover more of the words than this, and entities fewer
FEW_ROWS = 10
_NUMBER = re.compile(r"[-+]?\d+([-.:,]\d+)*([eE][-+]?\d+)?")
_FEATURES = re.compile(r"[^=|]+=[^=|]+(\|[^=|]+=[^=|]+)*")
_ENTITY_TYPE = re.compile("PER|LOC|ORG|MISC|GPE|GEO|DATE|TIME?$", re.IGNORECASE)


def spread_sample(sentences: Iterable[Item], size_of: Callable[[Any], int] = len) -> list[Item]:
    """Return every sentence of a small file, and every second, fourth and so on of a larger one."""
    kept: list[Item] = []
    step, size = 1, 0
    for number, sentence in enumerate(sentences):
        if number % step == 0:
            kept.append(sentence)
            if (size := size + size_of(sentence)) > SAMPLE_ROWS and len(kept) > 1:
                kept, step = kept[::2], 2 * step
                size = sum(map(size_of, kept))
    return kept


def columns_of(sample: Sequence[Sequence[Sequence[str]]]) -> list["Column"]:
    """Return the columns of some sentences, each of which is rows of cells."""
    by_sentence = [list(zip(*rows, strict=True)) for rows in sample]
    return [Column(place, cells) for place, cells in enumerate(zip(*by_sentence, strict=True))]


class Column:
    """A column's cells, sentence by sentence. `place` counts from 0."""

    def __init__(self, place: int, sentences: Sequence[Sequence[str]]) -> None:
        self.place = place
        self.sentences = sentences
        self.cells = list(chain(*sentences))
        self.values = Counter(cell for cell in self.cells if cell not in PLACEHOLDERS)

    def __str__(self) -> str:
        shown = ", ".join(repr(value[:20]) for value in list(self.values)[:3])
        return f"column {self.place + 1} ({shown})"

    def share(self, test: Callable[[str], object]) -> float:
        """Return the share of the filled cells which pass a test."""
        passed = sum(count for value, count in self.values.items() if test(value))
        return passed / max(self.values.total(), 1)

    @property
    def filled(self) -> float:
        return self.values.total() / len(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(_NUMBER.fullmatch) >= NEARLY_ALL

    @cached_property
    def is_index(self) -> bool:
        """Whether it counts the words. Ranges and empty nodes, as in CoNLL-U, are left out."""
        numbers = [[int(c) for c in cells if _is_count(c)] for cells in self.sentences]
        steps = [b == a + 1 or b < min(a, 2) for some in numbers for a, b in pairwise(some)]
        if not self.is_numeric or 2 * sum(map(len, numbers)) < len(self.cells):
            return False
        if not steps:
            return all(number < 2 for number in chain(*numbers))
        return sum(steps) >= NEARLY_ALL * len(steps)

    @cached_property
    def has_heads(self) -> bool:
        """Whether each word points at another of its sentence, and some word at 0."""
        numbers = [[int(c) for c in cells if _is_count(c)] for cells in self.sentences]
        fits = [0 in some and max(some) <= len(some) for some in numbers if some]
        varies = len(self.values) > 1
        return self.is_numeric and varies and sum(fits) >= NEARLY_ALL * len(fits) > 0

    @cached_property
    def is_constant(self) -> bool:
        """Whether it has one value per sentence, as the name of a document or a speaker has."""
        longer = [cells for cells in self.sentences if len(cells) > 1]
        return bool(longer) and all(len(set(cells)) == 1 for cells in longer)

    @cached_property
    def has_runs(self) -> bool:
        """Whether it has names with a number, each for one run of rows, as sentences have."""
        filled = [cell for cell in self.cells if cell]
        n_runs = 1 + sum(a != b for a, b in pairwise(filled))
        numbered = self.share(lambda value: any(map(str.isdecimal, value))) == 1
        return numbered and 1 < n_runs == len(set(filled)) <= len(self.cells) / 2

    @cached_property
    def is_coded(self) -> bool:
        """Whether its values are in ASCII capitals, as most tag sets are."""
        lettered = self.share(lambda value: any(map(str.isalpha, value)))
        coded = self.share(lambda value: value.isascii() and value.isupper())
        return coded >= NEARLY_ALL * lettered > 0

    @property
    def has_labels(self) -> bool:
        """Whether it is plainly no prose: its values are codes, or a few that keep coming back."""
        repeats = len(self.cells) >= 4 * FEW_ROWS and len(self.values) <= len(self.cells) / 4
        return self.is_coded or repeats or self.notation is not None

    @property
    def is_universal(self) -> bool:
        return self.share(POS_IDS.__contains__) >= 0.98

    @property
    def has_features(self) -> bool:
        return self.share(_FEATURES.fullmatch) == 1

    @cached_property
    def notation(self) -> span_notations.Notation | None:
        """How it writes spans, if it does."""
        return span_notations.notation_of(self.values)

    @cached_property
    def depth(self) -> int:
        """How deep its starred brackets nest."""
        return max(map(span_notations.depth_of, self.sentences))

    @cached_property
    def _span_labels(self) -> list[str]:
        assert self.notation is not None
        labels = chain.from_iterable(map(self.notation, self.sentences))
        return [label for label in labels if label not in PLACEHOLDERS]

    @cached_property
    def span_types(self) -> Counter[str]:
        """The words in spans of each type."""
        return Counter(label[2:] for label in self._span_labels if label != "O")

    @property
    def has_chunks(self) -> bool:
        """Whether its spans are phrases, and not entities."""
        types = self.span_types
        if 2 * sum(n for name, n in types.items() if is_phrase_type(name)) > types.total():
            return True
        covers = types.total() > CHUNKED * len(self._span_labels)
        return covers and not any(map(_ENTITY_TYPE.match, types))

    def resembles(self, words: "Column") -> bool:
        """Return whether the column's values are spelled much like the words, as lemmas are."""
        if self.is_coded and not words.is_coded:
            return False
        pairs = {
            (word.casefold(), cell.casefold())
            for word, cell in zip(words.cells, self.cells, strict=True)
            if cell not in PLACEHOLDERS and any(map(str.isalpha, word))
        }
        alike = sum(Indel.normalized_similarity(*pair) > 0.5 for pair in pairs)
        return alike > RESEMBLING * len(pairs)

    def agrees_with(self, other: "Column") -> bool:
        """Return whether most cells are the same, as in gold and predicted tags."""
        return sum(map(eq, self.cells, other.cells)) >= 0.8 * len(self.cells)

    def refines(self, other: "Column") -> bool:
        """Return whether the column has more values, and each nearly always goes with one of the
        other's."""
        commonest: dict[str, int] = {}
        for (value, _), count in Counter(zip(self.cells, other.cells, strict=True)).most_common():
            commonest.setdefault(value, count)
        determines = sum(commonest.values()) >= NEARLY_ALL * len(self.cells)
        return determines and len(self.values) > len(other.values)


def _is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 10

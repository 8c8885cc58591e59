"""Links: a letter with its label. A labelling of a word is a path of links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Keys, runs_from, starts_of
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.decoding.ngrams import END
from spacy_mbl.tasks.g2p.guessing.aligner import MAX_RUN
from spacy_mbl.tasks.g2p.guessing.letters import LetterColumns
from spacy_mbl.tasks.g2p.views import BACKWARD, VIEWS
from spacy_mbl.text.kernels.word_types import WordTypes

_BASE = 0x9E3779B97F4A7C15


class LinkTable(NamedTuple):
    """A table with a row for each link."""

    labels: Ints
    texts: NDArray[np.object_]  # its phonemes, each after a space
    hashes: Keys  # (links, 2): what its phonemes multiply a path's hash by, and add to it
    seen: Mapping[str, Ints]  # its symbols, by the name of an n-gram model, in that one's direction


@dataclass(frozen=True)
class Paths:
    """Labellings of words, end to end. They hold until the next links are looked up."""

    links: Ints  # (letters,): rows of the table
    starts: Ints
    table: LinkTable

    def labels(self, path: int) -> Ints:
        return self.table.labels[self.links[self.starts[path] : self.starts[path + 1]]]

    def symbols(self, model: str) -> tuple[Ints, Ints]:
        """Return what a model sees: its symbols end to end, and where each path starts."""
        links, starts = self.links, self.starts
        if model.endswith(BACKWARD):
            links, starts = links[::-1], starts[-1] - starts[::-1]
        rows = self.table.seen[model]
        lengths = np.count_nonzero(rows, axis=1)[links]
        places = runs_from(links * np.int32(rows.shape[1]), lengths)
        return rows.ravel()[places], starts_of(lengths)[starts]

    def pronounce(self, chosen: Ints | Indices) -> list[str]:
        """Write out some of the paths, as one text with a line each."""
        lengths = np.diff(self.starts)[chosen]
        pieces = self.table.texts[self.links[runs_from(self.starts[chosen], lengths)]]
        pieces[lengths.cumsum() - 1] += "\n"
        text = "\n" + "".join(pieces.tolist())
        return text.replace("\n ", "\n").split("\n")[1:-1]


class Links:
    """Works out each link once. `symbols` has those of each view that the `models` have."""

    def __init__(self, columns: LetterColumns, labels: Symbols[str], models: Sequence[str]) -> None:
        self.columns, self.labels, self.models = columns, labels, models
        self.symbols: dict[str, Symbols[str]] = {
            name.removesuffix(BACKWARD): Symbols(first=END + 1) for name in models
        }
        self._phonemes: Symbols[str] = Symbols()
        self._table = WordTypes()

    def look_up(self, letters: Ints, labels: Ints, *, grow: bool = False) -> tuple[Ints, LinkTable]:
        """Return the row of each pair of a letter's code and a label."""
        if grow:
            self._table.reset()

        def describe(places: Ints) -> list[Any]:
            return self._describe(letters[places], labels[places], grow=grow)

        keys = letters.astype(np.uint64) << np.uint64(32) | labels.view(np.uint32)
        rows, arrays = self._table.look_up(keys, describe)
        own_labels, texts, hashes, *seen = (array[: len(self._table)] for array in arrays)
        return rows, LinkTable(own_labels, texts, hashes, dict(zip(self.models, seen, strict=True)))

    def _describe(self, codes: Ints, numbers: Ints, *, grow: bool) -> list[NDArray[np.generic]]:
        alphabet = [""] * FIRST + self.columns.symbols["letter"].symbols
        letters, labels = [alphabet[code] for code in codes.tolist()], self.labels.names(numbers)
        vowels = list(map(set(self.columns.vowels).__contains__, letters))
        texts = np.array([label and f" {label}" for label in labels], object)
        arrays = [numbers, texts, np.array(list(map(self._hash, labels)), np.uint64).reshape(-1, 2)]
        for name in self.models:
            view, rows = name.removesuffix(BACKWARD), np.full((len(labels), MAX_RUN), END, np.int32)
            for row, run in zip(rows, map(VIEWS[view], letters, vowels, labels), strict=True):
                symbols = self.symbols[view].encode(run[:MAX_RUN], grow=grow)
                symbols[symbols == END] = -1  # an unseen symbol
                row[: len(symbols)] = symbols if name == view else symbols[::-1]
            arrays.append(rows)
        return arrays

    def _hash(self, label: str) -> tuple[int, int]:
        """Hash a label. Equal pronunciations get one hash, however their phonemes are dealt out to
        letters."""
        factor, summand = 1, 0
        for code in self._phonemes.encode(label.split(), grow=True).tolist():
            factor, summand = factor * _BASE % 2**64, (summand * _BASE + code**3) % 2**64
        return factor, summand

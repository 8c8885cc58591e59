"""The columns of the cascade's items."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.symbols import FIRST, UNSEEN, Symbols
from spacy_mbl.tasks.brackets import items as fields
from spacy_mbl.tasks.brackets.items import Items
from spacy_mbl.tasks.tagged import TaggedWord
from spacy_mbl.tasks.words import WordColumns

Item: TypeAlias = tuple[Sequence[TaggedWord], Sequence[int]]  # its sentence, and its fields

CATEGORIES = {"label": fields.CATEGORY, "left": fields.LEFT, "right": fields.RIGHT}
NUMBERS = ("size", "height", "before", "after")
OWN = (*CATEGORIES, *NUMBERS)
BANDS = ("0", "1", "2", "3", "4-5", "6-9", "10+")
_BAND_OF = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 6], np.int32) + FIRST
_ENDS = {"first_": fields.FIRST_WORD, "last_": fields.LAST_WORD}


def of_word(name: str) -> tuple[int, str]:
    """Which word of an item a column describes, and by which of the word's columns."""
    for prefix, field in _ENDS.items():
        if name.startswith(prefix):
            return field, name.removeprefix(prefix)
    return fields.HEAD_WORD, name


class ItemColumns(WordColumns[Item]):
    """A category is a tag, or a constituent's label in brackets, such as "(NP)"."""

    def __init__(self, names: Iterable[str], words: WordColumns[TaggedWord]) -> None:
        super().__init__({name: partial(self._name, name) for name in names})
        self.words = words
        self.categories: Symbols[str] = Symbols()
        self.share_symbols()

    def share_symbols(self) -> None:
        own = {
            **dict.fromkeys(CATEGORIES, self.categories),
            **dict.fromkeys(NUMBERS, Symbols(BANDS)),
        }
        for name in self.numbers:
            self.symbols[name] = own[name] if name in own else self.words.symbols[of_word(name)[1]]

    def start(self, words: Sequences, *, grow: bool = False) -> Items:
        tags = self.categories.encode(self.words.symbols["tag"].symbols, grow=grow)
        codes = np.append(np.full(FIRST, UNSEEN, np.int32), tags)
        return Items.of_words(
            codes[words.table[words.rows, self.words.numbers["tag"]]], words.starts
        )

    def read(self, items: Items, words: Sequences) -> Sequences:
        table = np.empty((len(items), len(self.numbers)), np.int32)
        rows = words.rows.take(items.fields[: fields.CATEGORY])
        for name, number in self.numbers.items():
            if name in CATEGORIES:
                table[:, number] = items.fields[CATEGORIES[name]]
            elif name in NUMBERS:
                table[:, number] = _BAND_OF.take(_count(name, items), mode="clip")
            else:
                field, column = of_word(name)
                table[:, number] = words.table[rows[field], self.words.numbers[column]]
        return Sequences(table, np.arange(len(table), dtype=np.int32), items.starts)

    def _name(self, name: str, items: Sequence[Item]) -> Sequence[str]:
        """Only values that training never met are asked for, and an unseen category is a tag."""
        edges = {"label": "tag", "left": "first_tag", "right": "last_tag"}
        field, column = of_word(edges.get(name, name))
        return self.words.functions[column]([words[item[field]] for words, item in items])


def _count(name: str, items: Items) -> Ints:
    if name == "height":
        return np.asarray(items.fields[fields.HEIGHT])
    if name == "size":
        return np.asarray(items.fields[fields.LAST_WORD] - items.fields[fields.FIRST_WORD] + 1)
    places, lengths = np.arange(len(items), dtype=np.int32), np.diff(items.starts)
    if name == "before":
        return places - np.repeat(items.starts[:-1], lengths)
    return np.repeat(items.starts[1:], lengths) - places - np.int32(1)

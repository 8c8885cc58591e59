"""The columns of the cascade's items."""

from collections.abc import Hashable, Iterable

import numpy as np

from spacy_mbl.explanations.cases import EDGE, ValueAt
from spacy_mbl.explanations.wording import Says, item_at, say
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.features.templates import parse_template
from spacy_mbl.features.text import Tokens
from spacy_mbl.learners.arrays import Ints
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.symbols import FIRST, UNSEEN, Symbols
from spacy_mbl.tasks.brackets import items as fields
from spacy_mbl.tasks.brackets.items import Items

CATEGORIES = {"label": fields.CATEGORY, "left": fields.LEFT, "right": fields.RIGHT}
NUMBERS = ("size", "height", "before", "after")
OWN = (*CATEGORIES, *NUMBERS)
BANDS = ("0", "1", "2", "3", "4-5", "6-9", "10+")
_BAND_OF = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 6], np.int32) + FIRST
_ENDS = {"first_": fields.FIRST_WORD, "last_": fields.LAST_WORD}
WORDING: dict[str, Says] = {
    "label": "{item} is {value}",
    "left": "the first child of {item} is {value}",
    "right": "the last child of {item} is {value}",
    "size": {"1": "{item} has one word", ...: "{item} has {value} words"},
    "height": {"0": "{item} is a word", ...: "{item} has a height of {value}"},
    **{
        side: {
            "0": f"nothing comes {side} {{item}}",
            ...: f"the items {side} {{item}} number {{value}}",
        }
        for side in ("before", "after")
    },
}
_WORDS = {fields.FIRST_WORD: "first word", fields.LAST_WORD: "last word", fields.HEAD_WORD: "head"}


def word_columns(item_columns: Iterable[str]) -> list[str]:
    """The columns of words that those of items are made from."""
    return sorted({"tag", *(of_word(name)[1] for name in item_columns if name not in OWN)})


def of_word(name: str) -> tuple[int, str]:
    """Which word of an item a column describes, and by which of the word's columns."""
    for prefix, field in _ENDS.items():
        if name.startswith(prefix):
            return field, name.removeprefix(prefix)
    return fields.HEAD_WORD, name


class ItemColumns(Columns):
    """An item's categories and sizes, and the columns of its head, first and last word.

    A category is a tag, or a constituent's label in brackets, such as "(NP)".
    """

    def __init__(self, names: Iterable[str], words: WordColumns, categories: Symbols[str]) -> None:
        super().__init__(names, WORDING, "item")
        self.words = words
        self.categories = categories
        own = dict.fromkeys(CATEGORIES, self.categories) | dict.fromkeys(NUMBERS, Symbols(BANDS))
        for name in self.names:
            self.symbols[name] = own[name] if name in own else words.symbols[of_word(name)[1]]

    def say(self, feature: str, value: Hashable) -> str:
        ((name, offset),) = parse_template(feature)
        if name in OWN or name not in self.numbers or value is EDGE:
            return super().say(feature, value)
        field, column = of_word(name)
        return say(
            self.words.says(column), f"the {_WORDS[field]} of {item_at(offset, self.unit)}", value
        )

    def start(self, words: Sequences, *, grow: bool = False) -> Items:
        """The items of the first round: the words, with their tags as categories."""
        tags = self.categories.encode(self.words.symbols["tag"].symbols, grow=grow)
        category_of_tag = np.append(np.full(FIRST, UNSEEN, np.int32), tags)
        word_tags = words.table[words.rows, self.words.numbers["tag"]]
        return Items.of_words(category_of_tag[word_tags], words.starts)

    def read(self, items: Items, words: Sequences) -> Sequences:
        table = np.empty((len(items), len(self.numbers)), np.int32)
        rows = words.rows.take(items.fields[: fields.CATEGORY]).astype(np.intp)
        for name, number in self.numbers.items():
            if name in CATEGORIES:
                table[:, number] = items.fields[CATEGORIES[name]]
            elif name in NUMBERS:
                table[:, number] = _BAND_OF.take(_count(name, items), mode="clip")
            else:
                field, column = of_word(name)
                table[:, number] = words.table[:, self.words.numbers[column]][rows[field]]
        return Sequences.of(table, items.starts)

    def value_at(self, items: Items, words: Tokens) -> ValueAt:
        """For explaining the items of one sentence. A category that is unseen is a word's tag."""
        edges = {"label": "tag", "left": "first_tag", "right": "last_tag"}
        of_words = self.words.value_at(words)

        def value(column: int, item: int) -> str:
            name = self.names[column]
            field, word_column = of_word(edges.get(name, name))
            return of_words(self.words.numbers[word_column], items.fields[field, item])

        return value


def _count(name: str, items: Items) -> Ints:
    if name == "height":
        return np.asarray(items.fields[fields.HEIGHT])
    if name == "size":
        return np.asarray(items.fields[fields.LAST_WORD] - items.fields[fields.FIRST_WORD] + 1)
    places, lengths = np.arange(len(items), dtype=np.int32), np.diff(items.starts)
    if name == "before":
        return places - np.repeat(items.starts[:-1], lengths)
    return np.repeat(items.starts[1:], lengths) - places - np.int32(1)

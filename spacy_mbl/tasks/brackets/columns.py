"""The columns of the cascade's items."""

from collections.abc import Hashable, Iterable
from itertools import count

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.named_cases import EDGE, ValueAt
from spacy_mbl.explanations.wording import Says, item_at, say
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.features.templates import parse_template
from spacy_mbl.tasks.brackets import nodes as fields
from spacy_mbl.tasks.brackets.kernels.chart import ItemReader
from spacy_mbl.tasks.brackets.settings import OF_HEAD, PARENT, SIDE
from spacy_mbl.text.token_table import Tokens

CATEGORIES = {"label": fields.CATEGORY, "left": fields.LEFT, "right": fields.RIGHT}
NUMBERS = ("height", "size", "before", "after")
# The facts that an `ItemReader` knows: the fields of a node up to its height, and then these.
_FACTS = CATEGORIES | dict(zip((*NUMBERS, PARENT, SIDE), count(fields.HEIGHT)))
OWN = (*CATEGORIES, "size", "height", "before", "after")
BANDS = ("0", "1", "2", "3", "4-5", "6-9", "10+")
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
    """Return the columns of words that those of items are made from."""
    return sorted({"tag", *(of_word(name)[1] for name in item_columns if name not in OWN)})


def of_word(name: str) -> tuple[int, str]:
    """Return which word of an item a column describes, and by which of the word's columns."""
    for prefix, field in _ENDS.items():
        if name.startswith(prefix):
            return field, name.removeprefix(prefix)
    return fields.HEAD_WORD, name


def item_reader(names: Iterable[str], words: WordColumns, *, of_rules: bool = False) -> ItemReader:
    """Return what works out some columns of items or, with those that only they have, of rules."""
    sources = []
    for name in names:
        own = name.removeprefix(OF_HEAD) if of_rules else name
        if own in OWN or (of_rules and name in (PARENT, SIDE)):
            sources.append((_FACTS[own], 0, own != name))
        else:
            field, column = of_word(own)
            sources.append((field, words.numbers[column], own != name))
    return ItemReader(np.array(sources, np.int32))


class ItemColumns(Columns):
    """An item's categories and sizes, and the columns of its head, first and last word.

    A category is a tag, or a constituent's label in brackets, such as "(NP)".
    """

    def __init__(self, names: Iterable[str], words: WordColumns, categories: Symbols[str]) -> None:
        super().__init__(names, WORDING, "item")
        self.words = words
        self.categories = categories
        self.reader = item_reader(self.names, words)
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

    def value_at(self, items: Ints, words: Tokens) -> ValueAt:
        """Return the function that names the values in one sentence's items, given their nodes'
        fields. A category that is unseen is a word's tag."""
        edges = {"label": "tag", "left": "first_tag", "right": "last_tag"}
        of_words = self.words.value_at(words)

        def value(column: int, item: int) -> str:
            name = self.names[column]
            field, word_column = of_word(edges.get(name, name))
            return of_words(self.words.numbers[word_column], items[field, item])

        return value

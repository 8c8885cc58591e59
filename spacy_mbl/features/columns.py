"""Columns: the named facts about an item, such as a word's suffix, that templates choose from."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.kernels.coding import encode_columns
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.explanations.named_cases import EDGE, ValueAt
from spacy_mbl.explanations.wording import Says, beyond_the_edge, item_at, say
from spacy_mbl.features.encoding.settings import is_vote
from spacy_mbl.features.kernels.spelling import WordCoder, WordColumn
from spacy_mbl.features.spelling import Column, spelling_column
from spacy_mbl.features.templates import RUNNER_UP_COLUMNS, Feature, parse_template
from spacy_mbl.features.wording import LABEL_SAYS, RUNNER_UP_SAYS, common_wording
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.sequences import LABEL, RUNNER_UP, Sequences, Window
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens


class Columns(Stored):
    """The names of a table's columns, and the values that each had in training.

    `wording` says how they are put into words, and `unit` is what an item is called.
    """

    def __init__(
        self, names: Iterable[str], wording: Mapping[str, Says] = {}, unit: str = "word"
    ) -> None:
        self.wording, self.unit = wording, unit
        self.names = list(names)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.symbols: dict[str, Symbols[str]] = {name: Symbols() for name in self.names}

    def window(self, features: Sequence[Feature], labels: Symbols[str]) -> Window:
        """Return the window of some features as a stage takes them.

        A name that is not in the table is that of a label from the stage before, or of its
        runner-up.
        """
        numbers = {**dict.fromkeys(RUNNER_UP_COLUMNS, RUNNER_UP), **self.numbers}
        places = [(numbers.get(column, LABEL), offset) for column, offset in features]
        symbols = [self.symbols.get(column, labels) for column, _ in features]
        return Window(
            list(map(str, features)), np.array(places, np.int32), symbols, labels, self.say
        )

    def say(self, feature: str, value: Hashable) -> str:
        ((column, offset),) = parse_template(feature)
        if value is EDGE:
            return beyond_the_edge(offset, self.unit)
        return say(self.says(column), item_at(offset, self.unit), value)

    def says(self, column: str) -> Says:
        if column in self.wording:
            return self.wording[column]
        if column in self.numbers:
            return common_wording(column)
        return RUNNER_UP_SAYS if column in RUNNER_UP_COLUMNS else LABEL_SAYS

    def table_of(
        self, columns: Mapping[str, tuple[Sequence[str], Ints]], n_items: int, *, grow: bool
    ) -> Ints:
        """Code columns that each come as some values, and the number of each item's value."""
        if grow:
            for name in self.names:
                self.symbols[name].add(columns[name][0])
        return encode_columns(
            [(self.symbols[name], *columns[name]) for name in self.names], n_items
        )

    def parts(self) -> Mapping[str, Any]:
        return self.symbols


class WordColumns(Columns):
    """Columns of words: by their spelling, by a task's `own` functions, or their `tag`.

    `others` are the further names that the task's templates may have, for an error message.
    A task that reads several kinds of tag names its `tag_columns`.
    """

    def __init__(
        self,
        names: Iterable[str],
        own: Mapping[str, Column] = {},
        others: Iterable[str] = (),
        wording: Mapping[str, Says] = {},
        tag_columns: Sequence[str] = ("tag",),
    ) -> None:
        super().__init__(names, wording)
        self.tag_columns = tag_columns
        self._functions = {
            name: own.get(name) or spelling_column(name, others=[*own, *others])
            for name in self.names
            if name not in tag_columns and not is_vote(name)
        }
        compiled = [
            (self.numbers[name], column, self.symbols[name])
            for name, column in self._functions.items()
            if isinstance(column, WordColumn)
        ]
        of_tags = [
            (self.numbers[name], self.symbols[name]) for name in tag_columns if name in self.numbers
        ]
        self._coder = WordCoder(compiled, of_tags)
        # The neighbours' votes, similar words and a user's own columns.
        coded = {*tag_columns, *(self.names[number] for number, _, _ in compiled)}
        self._uncompiled = [name for name in self.names if name not in coded]

    def values(self, name: str, words: Sequence[str], *tags: Sequence[str]) -> Sequence[str]:
        """Return a column for some words, given their tags of each kind."""
        if is_vote(name):  # `VoteColumns` fills it, use by use
            return [""] * len(words)
        if name in self.tag_columns:
            return tags[self.tag_columns.index(name)]
        return self._functions[name](words)

    def encode(self, words: Sequence[str], *tags: Sequence[str], n_spare: int = 0) -> Ints:
        """Return a row per word, which ends in `n_spare` zeros. A value that training never met is
        UNSEEN."""
        table = self._coder.encode(len(self.names) + n_spare, words, *tags)
        for name in self._uncompiled:
            table[:, self.numbers[name]] = self.symbols[name].encode(self.values(name, words))
        return table

    def add(
        self, words: Sequence[str], *tags: Sequence[str], skipped: Collection[str] = ()
    ) -> Ints:
        """Encode words as `encode` does, but give a new value a code. The skipped columns are left
        unwritten."""
        table = np.empty((len(words), len(self.names)), np.int32)
        self.add_to(table, self.numbers.keys() - skipped, words, *tags)
        return table

    def add_to(
        self, table: Ints, names: Collection[str], words: Sequence[str], *tags: Sequence[str]
    ) -> None:
        """Add words as `add` does, for those of the named columns that a table has."""
        for number, name in enumerate(self.names):
            if name in names:
                values = self.values(name, words, *tags)
                table[:, number] = self.symbols[name].encode(values, grow=True)

    def restore(self, state: State) -> None:
        super().restore(state)
        self._coder.catch_up()  # now, so that the first call is not slow

    def store(self, text: Text) -> tuple[Sequence[str], Sequences]:
        """Code text to learn from, once per type. Return the word of each row of the table too."""
        if "tag" in self.numbers:
            pairs, rows = number_symbols(list(zip(text.words, text.layers[TAGS], strict=True)))
            words, tags = [word for word, _ in pairs.symbols], [tag for _, tag in pairs.symbols]
        else:
            types, rows = number_symbols(text.words)
            words, tags = types.symbols, []
        return words, Sequences(self.add(words, tags), rows, text.starts)

    def value_at(self, tokens: Tokens) -> ValueAt:
        """Return the function that names the values in a sentence of these tokens, for
        explanations."""

        def value(column: int, place: int) -> str:
            here = np.array([place], np.intp)
            return self.values(self.names[column], tokens.words_at(here), tokens.tags_at(here))[0]

        return value

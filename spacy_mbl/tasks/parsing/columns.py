"""The columns of an arc, and how their values are put into words.

A template names a column of the word, such as `pos[-1]`; the same of its candidate head, such as
`head_pos[-1]`; or one of the arc itself, such as `distance[0]`.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.symbols import FIRST, PAD, Symbols
from spacy_mbl.explanations.named_cases import EDGE, value_of
from spacy_mbl.explanations.wording import Says, item_at, listed, ordinal, say
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.templates import Feature, parse_template
from spacy_mbl.learners.sequences import Window
from spacy_mbl.tasks.parsing import wording
from spacy_mbl.tasks.parsing.kernels.arc_cases import ArcCutter
from spacy_mbl.tasks.parsing.kernels.parse import SET_BITS
from spacy_mbl.tasks.parsing.names import ARC_COLUMNS, OF_HEAD, PLACED_COLUMNS
from spacy_mbl.tasks.parsing.reader import TaggedReader

Decode: TypeAlias = Callable[[int], Hashable]
WORD, HEAD, ARC = range(3)  # what a feature is about


@dataclass(frozen=True)
class _WorkedOut:
    """Stands in for the `Symbols` of a column whose values follow from their numbers."""

    decode: Decode

    @property
    def symbols(self) -> "_WorkedOut":
        return self

    def __getitem__(self, number: int) -> Hashable:
        return self.decode(int(number))


class ArcColumns(Columns):
    """Makes the windows and the cutters of the stages. A window reads the cases of its cutter."""

    def __init__(self, reader: TaggedReader, relations: Symbols[str]) -> None:
        super().__init__([*PLACED_COLUMNS, *reader.columns.names], wording.OF_WORDS)
        self.reader, self.relations = reader, relations
        self.n_class_codes = FIRST  # when it was trained; a later class counts as unseen
        own = reader.columns.symbols
        like = {name: own[other] for name, other in wording.VALUES_OF.items()}
        worked_out: dict[str, Any] = {
            name: _WorkedOut(decode) for name, decode in self._decoders().items()
        }
        self.symbols = own | like | dict.fromkeys(wording.OF_RELATIONS, relations) | worked_out

    def arranged(self, features: Iterable[Feature]) -> list[Feature]:
        """Return features in the order in which a cutter writes them."""
        return sorted(features, key=lambda feature: about(feature.column)[0])

    def cutter(self, features: Iterable[Feature]) -> ArcCutter:
        places: list[list[Any]] = [[], [], []]
        for column, offset in features:
            part, name = about(column)
            place = ARC_COLUMNS.index(name) if part == ARC else (self.numbers[name], offset)
            places[part].append(place)
        return ArcCutter(*places)

    def window(self, features: Sequence[Feature], labels: Symbols[str]) -> Window:
        order = self.arranged(features)
        places = np.array([(order.index(feature), 0) for feature in features], np.int32)
        symbols = [self.symbols[about(column)[1]] for column, _ in features]
        return Window(list(map(str, features)), places, symbols, labels, self.say)

    def say(self, feature: str, value: Hashable) -> str:
        ((column, offset),) = parse_template(feature)
        part, name = about(column)
        if part == ARC:
            return say(wording.OF_ARCS.get(name, "{value}"), "", value)
        item = _item(part, offset)
        says: Says = self.says(name)
        if value is EDGE and (isinstance(says, str) or EDGE not in says):
            return f"there is no {item.removeprefix('the ')}"
        return say(says, item, value)

    def _decoders(self) -> Mapping[str, Decode]:
        """Return, for each column that has no symbols, the function from a number to its value."""
        relations, grammar = self.relations.symbols, self.reader.grammar
        classes = self.reader.columns.symbols["pos"]

        def word_class(code: int) -> str:
            return "the root" if code == PAD else str(value_of(classes, code) or "unknown")

        def facing(number: int) -> str:
            code, side = divmod(number, len(wording.SIDES))
            return f"the word is {word_class(code)} and {wording.SIDES[side]}"

        def pair(number: int) -> str:
            number, head = divmod(number, self.n_class_codes)
            code, side = divmod(number, len(wording.SIDES))
            return wording.PAIRS[side].format(word_class(code), word_class(head))

        def guess(number: int) -> str:
            relation, side = divmod(number, len(wording.SIDES))
            named = f"the arc is taken for {relations[relation - 1]} and " if relation else ""
            return named + wording.SIDES[side]

        def agreement(number: int) -> str:
            digits = [number // 3**place % 3 for place in range(len(grammar.agreeing))]
            clauses = [
                f"{verb} in {listed(names)}"
                for digit, verb in ((2, "agree"), (1, "differ"))
                if (
                    names := [
                        n for n, d in zip(grammar.agreeing, digits, strict=True) if d == digit
                    ]
                )
            ]
            return f"the two {listed(clauses or ['have no feature to agree in'])}"

        def rival(number: int) -> str:
            code, place = divmod(number, len(wording.RIVALS))
            where = "" if code == PAD else f" {wording.RIVALS[place]}"
            return f"the best other candidate is {word_class(code)}{where}"

        def parent(number: int) -> str:
            return f"{('an earlier', 'a later')[number % 2]} {word_class(number // 2)}"

        def functions(bits: int) -> str:
            return _members(grammar.function_relations, bits)

        def children(bits: int) -> str:
            return _members(relations, bits)

        fixed = {name: values.__getitem__ for name, values in wording.FIXED_VALUES.items()}
        return cast(dict[str, Decode], fixed) | {
            "facing": facing,
            "pair": pair,
            "guess": guess,
            "agreement": agreement,
            "rival": rival,
            "parent": parent,
            "classes_between": lambda bits: _members(classes.symbols, bits),
            **dict.fromkeys(("children", "siblings"), children),
            **dict.fromkeys(("functions", "sibling_functions"), functions),
        }


def about(column: str) -> tuple[int, str]:
    """Return whether a column is of the WORD, the HEAD or the ARC, and its plain name."""
    if column in ARC_COLUMNS:
        return ARC, column
    return (HEAD, column[len(OF_HEAD) :]) if column.startswith(OF_HEAD) else (WORD, column)


def _item(part: int, offset: int) -> str:
    if part == WORD or not offset:
        return item_at(offset, ("word", "head")[part])
    which = "" if abs(offset) == 1 else f"{ordinal(abs(offset))} "
    return f"the {which}word {'before' if offset < 0 else 'after'} the head"


def _members(names: Sequence[str], bits: int) -> str:
    own = [*names[: SET_BITS - 1], "a rare one"]
    return ", ".join(name for place, name in enumerate(own) if bits >> place & 1)

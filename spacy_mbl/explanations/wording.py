"""Putting a column's value into words, such as "the word before ends in 'ing'".

A pattern has `{item}` for "the word before", and the value as `{value}`, as `{quoted}` or, for
labels with spaces between them, as `{choices}`.
"""

import re
from collections.abc import Hashable, Mapping
from typing import TypeAlias

from spacy_mbl.explanations.named_cases import shown

# One pattern, or one for each value and for ... the rest.
Says: TypeAlias = str | Mapping[Hashable, str]

_FIELD = re.compile(r"\{(item|value|quoted|choices)\}")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def ordinal(n: int) -> str:
    if n <= len(_ORDINALS):
        return _ORDINALS[n - 1]
    return f"{n}{'th' if 10 <= n % 100 <= 20 else {1: 'st', 2: 'nd', 3: 'rd'}.get(n % 10, 'th')}"


def item_at(offset: int, unit: str) -> str:
    if abs(offset) < 2:
        return (f"the {unit}", f"the next {unit}", f"the {unit} before")[offset]
    return f"the {ordinal(abs(offset))} {unit} {'before' if offset < 0 else 'after'}"


def beyond_the_edge(offset: int, unit: str) -> str:
    which = "" if abs(offset) < 2 else f"{ordinal(abs(offset))} "
    return f"there is no {which}{unit} {'before' if offset < 0 else 'after'}"


def unworded(column: str) -> str:
    return f"{{item}} has {{quoted}} for its {column}"


def say(says: Says, item: str, value: Hashable) -> str:
    pattern = says if isinstance(says, str) else says.get(value) or says[...]
    text = shown(value) if "\t" in str(value) else " ".join(str(value).split())
    fields = {
        "item": item,
        "value": text,
        "quoted": repr(value),
        "choices": text.replace(" ", " or "),
    }
    return _FIELD.sub(lambda match: fields[match[1]], pattern)


def listed(clauses: list[str]) -> str:
    *others, last = clauses
    return f"{', '.join(others)} and {last}" if others else last


def percent(share: float) -> str:
    """Write a share as a percentage, which is 0% or 100% only if it is so exactly."""
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def cases(count: float) -> str:
    return f"{count:,.0f} case{'' if round(count) == 1 else 's'}"

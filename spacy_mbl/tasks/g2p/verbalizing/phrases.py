"""The wording that Unicode's data lacks, such as that of times and ranges, from tables.

A table maps a written form to its spoken words. A form in angle brackets names a pattern or a list,
and docs/speech.md has them all.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

NAME = "<name>"  # before or after a form, which then holds only beside a capitalised word
# The parts that each pattern may name. The others are plain words.
PARTS = {
    **dict.fromkeys(("<time>", "<time-0>", "<hour>", "<hour-24>"), ("hour", "minute")),
    **dict.fromkeys(("<day-after-month>", "<day-before-month>"), ("day", "ordinal")),
    **dict.fromkeys(("<part>", "<parts>"), ("ordinal",)),
    "<date>": ("day", "ordinal", "month", "year"),
    "<mixed>": ("whole", "fraction"),
    "<ruler>": ("number", "ordinal"),
}
LISTS = ("<months>", "<rulers>", "<counted>")


def supplied_table(lang: str) -> Path | None:
    """Return the file that comes with the package for a language, if there is one."""
    path = Path(__file__).with_name("languages") / f"{lang.replace('-', '_').split('_')[0]}.spoken"
    return path if path.is_file() else None


def unknown_part(form: str, spoken: str) -> str | None:
    """Return a part in braces that an entry names and its pattern does not have."""
    named = re.findall(r"\{(.*?)\}", spoken) if _is_pattern(form) else ()
    return next((part for part in named if part not in PARTS.get(form, ())), None)


class Phrases:
    """The supplied table of a language, with the user's entries in place of its own."""

    def __init__(self, supplied: Mapping[str, str], own: Mapping[str, str]) -> None:
        self.own = own
        self.table = {**supplied, **own}
        self.months, self.rulers, self.counted = (self.table.get(n, "").split() for n in LISTS)
        beside_names = (key for key in self.table if NAME in key)
        self.by_name = {key.replace(NAME, "") for key in beside_names}
        self.forms = self.by_name | {key for key in self.table if not _is_pattern(key)}

    def say(self, pattern: str, **parts: Sequence[str] | None) -> list[str] | None:
        """Return a pattern's words with the parts filled in, unless it or a part is missing."""
        if (text := self.table.get(f"<{pattern}>")) is None:
            return None
        for name, words in parts.items():
            if words is None and f"{{{name}}}" in text:
                return None
            text = text.replace(f"{{{name}}}", " ".join(words or ()))
        return text.split()

    def counted_noun(
        self, pattern: str, *, is_one: bool, **parts: Sequence[str] | None
    ) -> list[str] | None:
        """Return a pattern for one thing or for several, whose name then ends in "s"."""
        return self.say(pattern if is_one else f"{pattern}s", **parts)


def _is_pattern(form: str) -> bool:
    return NAME in form or (len(form) > 2 and form[0] == "<" and form[-1] == ">")

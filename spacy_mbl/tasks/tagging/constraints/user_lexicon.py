"""A user's lexicon, which lists, adds or forbids the tags of words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.tasks.tagging.constraints.parsing import RuleError, no_such_tag

LEAST = 0.05  # the probability that a listed or added tag starts with


@dataclass
class UserEntry:
    """The tags that a user's lexicon lists for one word: as its only ones, as added, or as
    forbidden."""

    only: set[int] = field(default_factory=set)
    added: set[int] = field(default_factory=set)
    forbidden: set[int] = field(default_factory=set)

    def apply(self, probs: Mapping[int, float], n_tags: int) -> dict[int, float]:
        """Return the word's candidates, with weights that need not add up to 1."""
        kept = {label: p for label, p in probs.items() if label in self.only or not self.only}
        kept |= {label: max(kept.get(label, 0), LEAST) for label in sorted(self.only | self.added)}
        for some in (kept, dict.fromkeys(range(n_tags), LEAST)):
            if allowed := {label: p for label, p in some.items() if label not in self.forbidden}:
                return allowed
        return kept


class UserLexicon:
    """The `entries` in the text of a lexicon file, by word."""

    def __init__(self, name: str, text: str, tags: Symbols[str]) -> None:
        self.entries: dict[str, UserEntry] = {}
        self.unknown_tags: list[str] = []  # messages about tags that the model lacks
        for number, word, items in _lines(text):
            if not items:
                raise RuleError(f"{name}, line {number}: expected tags after the word {word!r}")
            entry = self.entries.setdefault(word, UserEntry())
            for item in items:
                sign = item[0] if item[0] in "+-" and item not in tags.codes else ""
                if (label := tags.codes.get(tag := item[len(sign) :])) is None:
                    self.unknown_tags.append(
                        f"{name}, line {number}: {no_such_tag(tag, tags.codes)}"
                    )
                else:
                    {"": entry.only, "+": entry.added, "-": entry.forbidden}[sign].add(label)


def _lines(text: str) -> Iterator[tuple[int, str, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.startswith("##"):
            word, *rest = line.strip().split("\t" if "\t" in line.strip() else None, 1)
            yield number, word.strip(), "".join(rest).split()

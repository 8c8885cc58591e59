"""Dependency trees as lists of heads. A root heads itself."""

from collections.abc import Sequence

UNKNOWN = -1  # in place of a head


def circles_in(heads: Sequence[int]) -> list[list[int]]:
    """Return the words of each circle, in their order in the sentence."""
    reached_from, circles = [UNKNOWN] * len(heads), []
    for start in range(len(heads)):
        word = start
        while word != UNKNOWN and reached_from[word] == UNKNOWN:
            reached_from[word], word = start, heads[word]
        if word != UNKNOWN and reached_from[word] == start and heads[word] != word:
            circle = [word]
            while heads[circle[-1]] != word:
                circle.append(heads[circle[-1]])
            circles.append(sorted(circle))
    return circles


def as_offsets(heads: Sequence[int]) -> list[str]:
    """Return heads as a Text has them."""
    return ["" if head == UNKNOWN else str(head - word) for word, head in enumerate(heads)]


def universal_relation(relation: str, *, is_root: bool) -> str:
    """Return a relation as UD's scorer compares it, which is without its subtype."""
    return "root" if is_root else relation.partition(":")[0]

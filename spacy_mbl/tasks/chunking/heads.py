"""Learning which child heads a phrase, from phrases with no heads marked.

A phrase can lose any child but its head and still be one. So a category heads a label if leaving
it out mostly gives a sequence of children that is rare or unseen under that label.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

Phrase: TypeAlias = tuple[str, tuple[str, ...]]  # its label, and its children's tags or labels
# For each label: whether the head comes "first" or "last", and then the categories that can be it.
HeadRules: TypeAlias = Mapping[str, Sequence[str]]

FIRST, LAST = "first", "last"
NEEDED = 0.5  # a category is a head if it has this share of the votes
MOST_CHILDREN = 12  # longer phrases hardly ever come twice


def phrases_of(
    spans: Iterable[tuple[int, int, str]], words: Sequence[str], tags: Sequence[str]
) -> Iterator[Phrase]:
    """Find the phrases, from each span's first word, last word and label, with a parent before its
    children."""
    done: list[tuple[int, int, str]] = []  # the spans that have no parent yet, from the right
    can_head = list(map(can_be_head, words))
    for first, last, label in reversed(list(spans)):
        children, at = [], first
        while at <= last:
            if done and done[-1][0] == at:
                _, at, child = done.pop()
                children.append(child)
            elif can_head[at]:
                children.append(tags[at])
            at += 1
        done.append((first, last, label))
        yield label, tuple(children)


def can_be_head(word: str) -> bool:
    return word.isalnum() or any(map(str.isalnum, word))


def learn_head_rules(phrases: Iterable[Phrase]) -> dict[str, list[str]]:
    sequences: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for label, children in phrases:
        sequences[label][children] += 1
    return {label: _rule(counts) for label, counts in sorted(sequences.items())}


def _rule(counts: Counter[tuple[str, ...]]) -> list[str]:
    heads = _head_categories(counts)
    lateness = 0
    for children, count in counts.items():
        if len(places := [i for i, child in enumerate(children) if child in heads]) == 1:
            lateness += count * ((places[0] == len(children) - 1) - (places[0] == 0))
    return [LAST if lateness >= 0 else FIRST, *sorted(heads)]


def _head_categories(counts: Counter[tuple[str, ...]]) -> set[str]:
    """Count the categories that head phrases. Each phrase has one vote, for the child that it can
    least do without."""
    votes: dict[str, float] = defaultdict(float)
    chances: Counter[str] = Counter()
    for children, count in counts.items():
        if len(children) > MOST_CHILDREN:
            continue
        without = [counts[children[:i] + children[i + 1 :]] for i in range(len(children))]
        if len(children) > 1 and min(without) == max(without):
            continue
        weights = [1 / (n + 1) for n in without]
        for child, weight in zip(children, weights, strict=True):
            votes[child] += count * weight / sum(weights)
        chances.update(dict.fromkeys(children, count))
    return {child for child, n in chances.items() if votes[child] > NEEDED * n}


def choose_head(rules: HeadRules, label: str, children: Sequence[str]) -> int:
    """Return a phrase's head among its children.

    A child of the phrase's own label comes first. Where no rule fits, a child whose category starts
    like the label does is taken, and else the last.
    """
    side, *heads = rules.get(label, [LAST])
    places = range(len(children))
    for able in (
        [i for i in places if children[i] == label][:1],
        [i for i in places if children[i] in heads],
        [i for i in places if children[i][:1].upper() == label[:1].upper()],
    ):
        if able:
            return able[0 if side == FIRST else -1]
    return 0 if side == FIRST else len(children) - 1

"""From rules to the kernel's arrays."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.decoding.kernels.relax import Relaxer
from spacy_mbl.decoding.transitions import TransitionTable
from spacy_mbl.tasks.tagging.constraints.rules import EDGE_TAG, REPEATS, ItemSet, Rule


def rule_words(rules: Sequence[Rule]) -> Symbols[str]:
    sets = {e.words.items for rule in rules for e in rule.elements() if e.words is not None}
    return Symbols(sorted(frozenset[str]().union(*sets)))


def compile_rules(
    rules: Sequence[Rule],
    scale: float,
    table: TransitionTable,
    words: Symbols[str],
    tags: Symbols[str],
) -> Relaxer:
    """Lay rules out as `Relaxer` describes. Equal sets of words or of tags are stored once."""
    n_tags = len(tags)
    word_sets: dict[frozenset[str], int] = {}
    tag_sets: dict[ItemSet | None, int] = {None: 0}
    elements: list[tuple[int, bool, int, int]] = []
    heads = []
    for rule in rules:
        heads.append((len(elements), len(rule.left), len(rule.right)))
        for element in rule.elements():
            some = element.words
            elements.append(
                (
                    -1 if some is None else word_sets.setdefault(some.items, len(word_sets)),
                    some is not None and some.negated,
                    tag_sets.setdefault(element.tags, len(tag_sets)),
                    REPEATS.index(element.repeat),
                )
            )
    allowed = np.ones((len(tag_sets), n_tags + 1), np.uint8)
    for members, row in zip(tag_sets, allowed, strict=True):
        if members is not None:
            codes = tags.encode(members.items)
            row[:] = members.negated
            row[codes[codes >= 0]] = not members.negated
            row[n_tags] = EDGE_TAG in members.items and not members.negated
    memberships = [(words.codes[w], number) for some, number in word_sets.items() for w in some]
    index = [
        ((0 if negated else words_at + 1) * n_tags + label, number)
        for number, (words_at, negated, tags_at, _) in enumerate(elements[h[0]] for h in heads)
        for label in np.flatnonzero(allowed[tags_at, :n_tags]).tolist()
    ]
    return Relaxer(
        table,
        allowed,
        np.array(elements, np.int32).reshape(-1, 4),
        np.array(heads, np.int32).reshape(-1, 3),
        np.array([scale * rule.weight for rule in rules], np.float32),
        _grouped(memberships, FIRST + len(words)),
        _grouped(index, (1 + len(word_sets)) * n_tags),
    )


def _grouped(pairs: Sequence[tuple[int, int]], n_keys: int) -> tuple[Ints, Ints]:
    """Return where each key's values start, and the values."""
    keys, values = np.array(sorted(pairs), np.int32).reshape(-1, 2).T
    return starts_of(np.bincount(keys, minlength=n_keys)), values.copy()

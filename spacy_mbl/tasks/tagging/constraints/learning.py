"""Constraints from a statistical decision tree per ambiguity class (the paper's section 3)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Ints
from spacy_mbl.arrays.symbols import FIRST, NO_LABEL, PAD, UNSEEN, Symbols, number_symbols
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.decision_tree import grow_tree, smooth
from spacy_mbl.learners.sequences import windows_of_labels
from spacy_mbl.tasks.tagging.constraints.rules import EDGE_TAG, Element, ItemSet, Rule, one_tag
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.lexicon import entries_of
from spacy_mbl.text.labelled_text import Text

# A case has the tags at these offsets, the word itself, and perhaps the words at those.
OFFSETS, WORD_OFFSETS = (-3, -2, -1, 1, 2), (-1, 1)
FOCUS = len(OFFSETS)
NOISE = 0.01  # a tag with a smaller share of a word's uses is not in its class
MAX_LISTED = 6  # more words get a macro
LEAST_WEIGHT = 0.05


def learn_rules(
    text: Text, labels: Ints, tags: Symbols[str], settings: RelaxSettings
) -> Iterator[Rule]:
    """Yield the rules of the classes with the most examples. A word is all of its case forms, and
    only the commonest ones serve as context."""
    lower = [word.lower() for word in text.words]
    words, rows = number_symbols(lower)
    forms: list[set[str]] = [set() for _ in words.symbols]
    counts: list[Counter[int]] = [Counter() for _ in words.symbols]
    for word, label, count in entries_of(text.words, labels):
        forms[row := words.codes[word.lower()]].add(word)
        counts[row][label] += count
    classes = list(map(_ambiguity_class, counts))
    distinct, numbers = number_symbols(classes)
    values = np.column_stack([windows_of_labels(labels, text.starts, OFFSETS), rows + FIRST])
    common = np.argsort(-np.bincount(rows), kind="stable")[: settings.context_words]
    if settings.context_words:
        beside = windows_of_labels(
            np.where(np.isin(rows, common), rows, NO_LABEL), text.starts, WORD_OFFSETS
        )
        values = np.column_stack([values, beside.clip(UNSEEN)])
    sizes = Counter(classes[row] for row in rows.tolist() if len(classes[row]) > 1)
    for members, _ in sizes.most_common(settings.classes):
        chosen = (numbers[rows] == distinct.codes[members]) & np.isin(labels, members)
        own = np.searchsorted(members, labels[chosen]).astype(np.int32)
        yield from _rules(
            CaseBase.of(values[chosen], own),
            members,
            forms,
            tags,
            frozenset((common + FIRST).tolist()),
            settings.prune,
        )


def _ambiguity_class(counts: Mapping[int, int]) -> tuple[int, ...]:
    least = NOISE * sum(counts.values())
    return tuple(sorted(label for label, count in counts.items() if count >= least))


def _rules(
    cases: CaseBase,
    members: Sequence[int],
    forms: Sequence[set[str]],
    tags: Symbols[str],
    common: frozenset[int],
    prune: bool,
) -> Iterator[Rule]:
    name = "_".join("".join(filter(str.isalnum, tags[label])) for label in members)
    macros: dict[frozenset[int], ItemSet] = {}

    def word_set(codes: frozenset[int]) -> ItemSet:
        """Return the set of words with some codes. UNSEEN stands for all words but the common
        ones."""
        if UNSEEN in codes:
            return replace(word_set(common - codes), negated=True)
        if codes not in macros:
            items = frozenset(form for code in codes for form in forms[code - FIRST])
            macro = f"%{name}-{len(macros) + 1}%" if len(items) > MAX_LISTED else None
            macros[codes] = ItemSet(items, are_words=True, macro=macro)
        return macros[codes]

    for counts, path in _leaves(cases, prune):
        tags_at = {n: path[f] - {UNSEEN} for f, n in enumerate(OFFSETS) if f in path}
        words_at = {
            n: word_set(path[f])
            for f, n in enumerate(WORD_OFFSETS, FOCUS + 1)
            if f in path and not common <= path[f] - {UNSEEN} < path[f]
        }
        if not (places := [*tags_at, *words_at]) or not all(tags_at.values()):
            continue
        # Mutual information given the words, whose own share is in the lexical probabilities.
        theirs = cases.labels[np.isin(cases.values[:, FOCUS], list(path[FOCUS]))]
        anywhere = smooth(np.bincount(theirs, minlength=len(members)).astype(np.float64))
        weights = np.log2(smooth(counts) / anywhere).round(3).tolist()
        left, right = (
            [Element(words_at.get(n), _tag_set(tags_at.get(n), tags)) for n in side]
            for side in (range(min(places), 0), range(1, max(places) + 1))
        )
        for label, weight in zip(members, weights, strict=True):
            if abs(weight) >= LEAST_WEIGHT:
                focus = Element(word_set(path[FOCUS]), one_tag(tags[label]))
                yield Rule(weight, left, focus, right)


def _leaves(cases: CaseBase, prune: bool) -> Iterator[tuple[Doubles, dict[int, frozenset[int]]]]:
    """Yield each leaf's class counts, and the values that each feature on its path may have."""
    nodes, paths = (
        grow_tree(cases, prune=prune),
        [{FOCUS: frozenset(cases.values[:, FOCUS].tolist())}],
    )
    for node in nodes[1:]:
        # A branch only has values that reached its parent, so it narrows any earlier test.
        paths.append(paths[node.parent] | {nodes[node.parent].feature: frozenset(node.values)})
    return (
        (node.counts, path) for node, path in zip(nodes, paths, strict=True) if node.feature < 0
    )


def _tag_set(codes: frozenset[int] | None, tags: Symbols[str]) -> ItemSet | None:
    if codes is None:
        return None
    names = frozenset(EDGE_TAG if code == PAD else tags[code - FIRST] for code in codes)
    return ItemSet(names, are_words=False)

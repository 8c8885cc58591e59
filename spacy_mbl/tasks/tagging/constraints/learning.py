"""Constraints from a statistical decision tree per ambiguity class (the paper's section 3)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from spacy_mbl.features.text import Text
from spacy_mbl.learners.arrays import Ints
from spacy_mbl.learners.casebase import CaseBase
from spacy_mbl.learners.decision_tree import grow_tree, smooth
from spacy_mbl.learners.sequences import windows_of_labels
from spacy_mbl.learners.symbols import FIRST, PAD, UNSEEN, Symbols, number_symbols
from spacy_mbl.tasks.tagging.constraints.rules import EDGE_TAG, Element, ItemSet, Rule, one_tag
from spacy_mbl.tasks.tagging.lexicon import entries_of

OFFSETS = (-3, -2, -1, 1, 2)  # the word itself is the last feature
NOISE = 0.01  # a tag with a smaller share of a word's uses is not in its class
MAX_LISTED = 6  # more words get a macro
LEAST_WEIGHT = 0.05


def learn_rules(text: Text, labels: Ints, tags: Symbols[str], n: int) -> Iterator[Rule]:
    """The rules of the `n` classes with the most examples. A word is all of its case forms."""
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
    sizes = Counter(classes[row] for row in rows.tolist() if len(classes[row]) > 1)
    for members, _ in sizes.most_common(n):
        chosen = (numbers[rows] == distinct.codes[members]) & np.isin(labels, members)
        own = np.searchsorted(members, labels[chosen]).astype(np.int32)
        yield from _rules(CaseBase.of(values[chosen], own), members, forms, tags)


def _ambiguity_class(counts: Mapping[int, int]) -> tuple[int, ...]:
    least = NOISE * sum(counts.values())
    return tuple(sorted(label for label, count in counts.items() if count >= least))


def _rules(
    cases: CaseBase, members: Sequence[int], forms: Sequence[set[str]], tags: Symbols[str]
) -> Iterator[Rule]:
    nodes, word_feature = grow_tree(cases), len(OFFSETS)
    name = "_".join("".join(filter(str.isalnum, tags[label])) for label in members)
    macros: dict[frozenset[int], ItemSet] = {}
    # Per node, the values that each feature on its path may have.
    paths = [{word_feature: frozenset(cases.values[:, word_feature].tolist())}]
    for node in nodes[1:]:
        # A branch only has values that reached its parent, so it narrows any earlier test.
        paths.append(paths[node.parent] | {nodes[node.parent].feature: frozenset(node.values)})
    for node, path in zip(nodes, paths, strict=True):
        places = {OFFSETS[f]: codes - {UNSEEN} for f, codes in path.items() if f != word_feature}
        if node.feature >= 0 or not places or not all(places.values()):
            continue
        codes = path[word_feature]
        if codes not in macros:
            items = frozenset(form for code in codes for form in forms[code - FIRST])
            macro = f"%{name}-{len(macros) + 1}%" if len(items) > MAX_LISTED else None
            macros[codes] = ItemSet(items, are_words=True, macro=macro)
        # Mutual information given the words, whose own share is in the lexical probabilities.
        theirs = cases.labels[np.isin(cases.values[:, word_feature], list(codes))]
        anywhere = smooth(np.bincount(theirs, minlength=len(members)).astype(np.float64))
        weights = np.log2(smooth(node.counts) / anywhere).round(3).tolist()
        left = [_element(places.get(offset), tags) for offset in range(min(places), 0)]
        right = [_element(places.get(offset), tags) for offset in range(1, max(places) + 1)]
        for label, weight in zip(members, weights, strict=True):
            if abs(weight) >= LEAST_WEIGHT:
                yield Rule(weight, left, Element(macros[codes], one_tag(tags[label])), right)


def _element(codes: frozenset[int] | None, tags: Symbols[str]) -> Element:
    if codes is None:
        return Element()
    names = frozenset(EDGE_TAG if code == PAD else tags[code - FIRST] for code in codes)
    return Element(tags=ItemSet(names, are_words=False))

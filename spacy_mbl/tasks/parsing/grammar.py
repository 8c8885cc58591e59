"""What a treebank shows about its own tags and relations, which some columns need to know.

No name is assumed. A class is taken for that of prepositions, say, because its words are few, head
nothing, and tell much about their heads' relations. A column whose kind of word the treebank lacks
is constant, and training drops it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from math import log, sqrt
from operator import attrgetter
from typing import NamedTuple

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.io.state import State, Stored, require, unpack_strings
from spacy_mbl.tasks.parsing.kernels.parse import N_AGREEING, SET_BITS, Trait
from spacy_mbl.text.labelled_text import PLAIN_RELATION, ROOT
from spacy_mbl.text.typography import is_punctuation

MOST_ARCS = 30_000  # more would not change what is found
N_KEY_FEATURES = 3
# These are shares of the words of a class or a relation.
CLOSED = 0.1  # with fewer whose lemma occurs once, it is closed
CHILDLESS = 0.8  # with so many that head nothing, a closed one is of function words
UNDER_ROOT = 0.2  # fewer of a marker's words hang from the root
# These are in nats: what a function word must tell about its head's relation.
MARKS, COORDINATES = 0.35, 1.0


class Node(NamedTuple):
    """A word of a tree."""

    pos: str
    lemma: str
    morph: str
    relation: str


class Attachment(NamedTuple):
    """A word with its head. The root is its own."""

    word: Node
    head: Node
    pos_above: str  # of the head's head
    offset: int
    is_leaf: bool


class Grammar(Stored):
    """The `traits` of each word class, the relations of function words, the features in which words
    agree with their heads, and the `key_features` that tell most about a word's relation."""

    def __init__(self) -> None:
        self.traits: dict[str, int] = {}
        self.function_relations: list[str] = []
        self.agreeing: list[str] = []
        self.key_features: list[str] = []
        self.between_clauses = PLAIN_RELATION  # it joins the pieces of a very long sentence

    def fit(self, nodes: Sequence[Node], heads: Ints) -> None:
        """Learn from words with their heads, of which some are -1."""
        arcs = list(_attachments(nodes, heads))
        by_class, by_relation = (
            _grouped(arcs, attrgetter(name)) for name in ("word.pos", "word.relation")
        )
        roots = Counter(arc.word.pos for arc in arcs if not arc.offset)
        predicate = max(roots, key=roots.__getitem__, default=None)
        usual = Counter((arc.word.pos, arc.word.relation) for arc in arcs)
        self.traits = {
            pos: _traits(own, predicate, usual, by_class) for pos, own in by_class.items()
        }
        common = sorted(by_relation, key=lambda relation: -len(by_relation[relation]))
        functions = [name for name in common if name and _are_function_words(by_relation[name])]
        self.function_relations = functions[:SET_BITS]
        self.agreeing, self.key_features = _agreeing(arcs), _key_features(arcs)
        clauses = Counter(
            arc.word.relation
            for arc in arcs
            if arc.offset < 0 and arc.word.pos == predicate and arc.head.relation == ROOT
        )
        self.between_clauses = max(clauses, key=clauses.__getitem__, default="") or PLAIN_RELATION

    def classes_that(self, *traits: Trait) -> list[str]:
        return [pos for pos, own in self.traits.items() if own & sum(traits)]

    def to_state(self) -> State:
        return {
            "traits": self.traits,
            "function_relations": self.function_relations,
            "agreeing": self.agreeing,
            "key_features": self.key_features,
            "between_clauses": self.between_clauses,
        }

    def restore(self, state: State) -> None:
        self.traits = {str(pos): int(own) & 127 for pos, own in state["traits"].items()}
        self.function_relations = unpack_strings(state["function_relations"])[:SET_BITS]
        self.agreeing = unpack_strings(state["agreeing"])
        self.key_features = unpack_strings(state["key_features"])
        self.between_clauses = str(state["between_clauses"])
        require(len(self.agreeing) <= N_AGREEING, "too many features agree")


def features_in(morph: str) -> dict[str, str]:
    return {name: value for name, _, value in (pair.partition("=") for pair in morph.split("|"))}


def _attachments(nodes: Sequence[Node], heads: Ints) -> Iterator[Attachment]:
    above = heads.tolist()
    known = [word for word, head in enumerate(above) if head >= 0]
    parents = {above[word] for word in known if above[word] != word}
    for word in known[:: 1 + len(known) // MOST_ARCS]:
        head = above[word]
        pos_above = nodes[above[head]].pos if above[head] not in (-1, head) else ""
        yield Attachment(nodes[word], nodes[head], pos_above, head - word, word not in parents)


def _grouped(
    arcs: Iterable[Attachment], key: Callable[[Attachment], str]
) -> dict[str, list[Attachment]]:
    groups = defaultdict(list)
    for arc in arcs:
        groups[key(arc)].append(arc)
    return groups


def _share(arcs: Sequence[Attachment], test: Callable[[Attachment], bool]) -> float:
    return sum(map(test, arcs)) / len(arcs)


def _are_function_words(arcs: Sequence[Attachment]) -> bool:
    n_once = [*Counter(arc.word.lemma for arc in arcs).values()].count(1)
    is_closed = n_once < CLOSED * len(arcs) + sqrt(
        len(arcs)
    )  # a small sample has more that are new
    return is_closed and _share(arcs, attrgetter("is_leaf")) >= CHILDLESS


def _traits(
    arcs: Sequence[Attachment],
    predicate: str | None,
    usual: Mapping[tuple[str, str], int],
    by_class: Mapping[str, Sequence[Attachment]],
) -> int:
    """Return the traits of a class. `usual` counts the relations of each class."""
    share = partial(_share, arcs)
    if arcs[0].word.pos == predicate:
        return int(Trait.PREDICATE)
    if share(lambda arc: is_punctuation(arc.word.lemma)) > 0.5:
        return int(Trait.PUNCTUATION)
    before = share(lambda arc: arc.offset > 0)
    if _are_function_words(arcs):
        told = _information(arcs, usual, by_class)
        commonest = Counter(arc.head.relation for arc in arcs).most_common(1)[0][1] / len(arcs)
        joins_equals = share(lambda arc: arc.head.pos == arc.pos_above) > 0.45
        if told >= COORDINATES and commonest > 0.5 and joins_equals:
            return int(Trait.COORDINATOR)
        if told >= MARKS and share(lambda arc: arc.head.relation == ROOT) < UNDER_ROOT:
            return int(Trait.MARKS_NEXT if before >= 0.5 else Trait.MARKS_EARLIER)
    if share(attrgetter("is_leaf")) < 0.6 or share(lambda arc: arc.head.pos == predicate) > 0.5:
        return 0
    return Trait.MODIFIES_NEXT * (before >= 0.25) | Trait.MODIFIES_EARLIER * (before <= 0.75)


def _information(
    arcs: Sequence[Attachment],
    usual: Mapping[tuple[str, str], int],
    by_class: Mapping[str, Sequence[Attachment]],
) -> float:
    """Return how much one of these words tells about its head's relation, given the head's class.
    Each is left out of its own estimate."""
    pairs = Counter((arc.head.pos, arc.head.relation) for arc in arcs)
    totals, told = Counter(arc.head.pos for arc in arcs), 0.0
    for (pos, relation), n in pairs.items():
        prior = (usual.get((pos, relation), 0) + 1) / (len(by_class.get(pos, ())) + 1)
        told += n * log((n - 1 + prior) / totals[pos] / prior)
    return told / len(arcs)


def _agreeing(arcs: Sequence[Attachment]) -> list[str]:
    """Return the features in which most arcs agree beyond chance."""
    parsed = cache(features_in)
    values: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for (own, other), n in Counter((a.word.morph, a.head.morph) for a in arcs if a.offset).items():
        for name, value in parsed(own).items():
            if value and name in parsed(other):
                values[name][value, parsed(other)[name]] += n

    def surplus(name: str) -> float:
        pairs, of_words, of_heads = values[name], Counter[str](), Counter[str]()
        for (own, other), n in pairs.items():
            of_words[own] += n
            of_heads[other] += n
        by_chance = sum(n * of_heads[value] for value, n in of_words.items()) / pairs.total()
        return sum(pairs[value, value] for value in of_words) - by_chance

    return [name for name in sorted(values, key=surplus, reverse=True) if surplus(name) > 0][
        :N_AGREEING
    ]


def _key_features(arcs: Sequence[Attachment]) -> list[str]:
    """Choose, one by one, the features that best predict a word's relation beside its class."""
    counts = Counter((arc.word.pos, arc.word.morph, arc.word.relation) for arc in arcs)
    parsed = {morph: features_in(morph) for _, morph, _ in counts}
    names = sorted({name for some in parsed.values() for name, value in some.items() if value})
    n_relations = len({relation for *_, relation in counts})

    def fit(chosen: Sequence[str]) -> float:
        """Return the log likelihood of the relations, each left out of its own estimate."""
        cells, totals = Counter[tuple[Hashable, str]](), Counter[Hashable]()
        for (pos, morph, relation), n in counts.items():
            key = (pos, *map(parsed[morph].get, chosen))
            cells[key, relation] += n
            totals[key] += n
        return sum(
            n * log((n - 1 + 1 / n_relations) / totals[key]) for (key, _), n in cells.items()
        )

    chosen: list[str] = []
    for _ in range(N_KEY_FEATURES):
        chosen = max([chosen, *([*chosen, name] for name in names if name not in chosen)], key=fit)
    return chosen

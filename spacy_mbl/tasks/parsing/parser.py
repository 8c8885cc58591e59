"""The dependency parser: forests narrow down each word's heads, and later ones see a tree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Floats, Indices, Ints, Ranking
from spacy_mbl.arrays.symbols import FIRST, NO_LABEL, Symbols
from spacy_mbl.arrays.threads import LEAST_SHARE, in_threads, shares
from spacy_mbl.decoding.kernels.dependencies import Arcs, impose_heads
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.limits import MAX_LINE
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.forest.loglinear import fit_choices
from spacy_mbl.learners.held_out import HeldOutScore, accuracy
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks import Task, counted
from spacy_mbl.tasks.parsing.columns import ArcColumns
from spacy_mbl.tasks.parsing.gold import TAG_LAYERS, GoldArcs, heads_in, within
from spacy_mbl.tasks.parsing.grammar import Node
from spacy_mbl.tasks.parsing.kernels.parse import LONGEST, Parse, Roles, Trait
from spacy_mbl.tasks.parsing.kernels.passes import ParsePlan
from spacy_mbl.tasks.parsing.names import ARC_COLUMNS, PLACED_COLUMNS
from spacy_mbl.tasks.parsing.reader import TaggedReader, class_of
from spacy_mbl.tasks.parsing.settings import ParserSettings, needs_a_tree
from spacy_mbl.tasks.parsing.stages import HeadStage, RelationStage, own_arcs
from spacy_mbl.tasks.parsing.suspects import suspect_arcs
from spacy_mbl.tasks.parsing.votes import VOTE_KINDS, VOTE_OFFSETS, vote_labels
from spacy_mbl.text.labelled_text import DEP, PLAIN_RELATION, ROOT, Text

PLACE_OF_HEAD, RELATION = range(2)  # what a corrected word is remembered with
N_ALTERNATIVES = 3
MOST_CLASSES = 4000  # the rarer ones count as unseen, so that a pair of classes fits in one code


class Parsed(NamedTuple):
    """The likeliest heads and relations of each word. The first are those of the trees.

    A root heads itself, and has the relation -1. A relation's probability is that given the head.
    """

    heads: Ranking
    relations: Ranking


class Parser(Task[ParserSettings]):
    """Gives each sentence one tree. It reads those of TAG_LAYERS that its training text had."""

    def __init__(self, settings: ParserSettings) -> None:
        super().__init__(settings)
        self.relations: Symbols[str] = Symbols(first=0)
        self.suspects: Sequence[Suspect] = ()
        others = (*PLACED_COLUMNS, *ARC_COLUMNS)
        self.reader = TaggedReader(
            settings.type_columns(), others, [range(MAX_LINE), self.relations]
        )
        self.reader.votes = VoteColumns.if_named(
            settings, self.reader.columns, VOTE_KINDS, VOTE_OFFSETS
        )
        self.columns = ArcColumns(self.reader, self.relations)
        self.stages = list(_stages(settings, self.columns))
        self.calibration = np.array([[1, 0], [1, 0]], np.float32)
        self._plans: list[ParsePlan] = []

    def fit(self, text: Text, progress: Progress) -> None:
        self.reader.layers = [name for name in TAG_LAYERS if any(text.layers[name])]
        classes = list(map(class_of, text.words, text.layers["POS"], text.layers["TAG"]))
        lemmas = map(lambda lemma, word: lemma or word.lower(), text.layers["LEMMA"], text.words)
        nodes = list(map(Node, classes, lemmas, text.layers["MORPH"], text.layers[DEP]))
        self.reader.grammar.fit(nodes, heads_in(text))
        self.reader.fit(text, usual_case=self.settings.usual_case)
        self.reader.columns.symbols["pos"].add_labels(classes)
        self.columns.n_class_codes = FIRST + min(len({*classes}), MOST_CLASSES)
        gold, sequences = self._gold(text), self.reader.store(text)
        if not self.relations:
            self.relations.add([PLAIN_RELATION])
        if votes := self.reader.votes:
            sequences = votes.fit(text, sequences, vote_labels(text, classes), progress)

        parse, gold = self._start(sequences, gold)
        folds = fold_slices(text.starts)
        for number, stage in enumerate(self.stages, 1):
            progress(f"stage {number} of {len(self.stages)}")
            relations = stage.train(parse, gold, folds)
        assert relations is not None  # the last stage ranks them
        self._judge(text, gold, own_arcs(parse.candidates()), relations)

    def learn(self, text: Text) -> None:
        """Store corrected sentences. Any word's head or relation may be left open."""
        gold, sequences = self._gold(text), self.reader.store(text)
        if votes := self.reader.votes:
            classes = list(map(class_of, text.words, text.layers["POS"], text.layers["TAG"]))
            sequences = votes.add(text, sequences, vote_labels(text, classes))
        firsts = np.repeat(text.starts[:-1], np.diff(text.starts))
        places = np.where(gold.heads < 0, NO_LABEL, gold.heads - firsts)
        self._plans = []
        parse, within_pieces = self._start(sequences, gold)
        for stage in self.stages:
            stage.learn(parse, within_pieces)
            stage.as_pass().apply(parse)
        self.reader.remember(text, np.stack([places, gold.relations], axis=1))

    def parse(self, sentences: Sentences, kept: GoldArcs | None = None) -> Parsed:
        """Parse sentences around the arcs of any corrections, and around those that are `kept`."""
        words, n_words = sentences.sequences, len(sentences.sequences.rows)
        shape = (n_words, N_ALTERNATIVES)
        parsed = Parsed(
            Ranking(np.empty(shape, np.int32), np.empty(shape, np.float32)),
            Ranking(np.empty(shape, np.int32), np.empty(shape, np.float32)),
        )
        given = self.given_heads(sentences) if len(sentences.corrected.places) else None
        if kept is not None:
            given = _in_place_of(given, kept.heads, words.starts)
        pieces = in_pieces(words) if n_words > LONGEST else words
        plans, self._plans = self._plans or [self._compile()], []  # an error drops them
        if n_words < 2 * LEAST_SHARE:
            plans[0].run(pieces, given, 0, len(pieces.starts) - 1, *parsed)
        else:
            parts = shares(n_words)
            plans += [plans[0].twin() for _ in parts[len(plans) :]]
            edges = np.searchsorted(pieces.starts, [0, *(part.stop for part in parts)]).tolist()
            work = zip(plans, pairwise(edges), strict=False)
            in_threads(lambda job: job[0].run(pieces, given, *job[1], *parsed), work)
        self._plans = plans
        if pieces is not words:
            self._join_pieces(parsed, words.starts, given)
        if given is not None:
            taught = self.reader.corrections.labelled(sentences.corrected, RELATION)
            _set_relations(parsed, *taught, given)
            if kept is not None:
                places = np.flatnonzero(kept.relations >= 0)
                _set_relations(parsed, places, kept.relations[places], kept.heads)
        return parsed

    def given_heads(self, sentences: Sentences) -> Ints:
        """Return the head that a corrected sentence gives each word, or -1. Where that sentence is
        only part of another, its root is left open."""
        corrections, (places, rows) = self.reader.corrections, sentences.corrected
        numbers = np.searchsorted(corrections.starts, rows, side="right") - 1
        taught = corrections.labels[rows, PLACE_OF_HEAD]
        heads = places - (rows - corrections.starts[numbers]) + taught
        whole = corrections.whole_sentences(sentences.corrected, sentences.starts).places
        given = np.full(len(sentences.sequences), -1, np.int32)
        given[places] = np.where(
            (taught < 0) | (heads == places) & ~np.isin(places, whole), -1, heads
        )
        return within(given, sentences.starts)

    def _join_pieces(self, parsed: Parsed, starts: Ints, given: Ints | None) -> None:
        """Hang the roots of a long sentence's later pieces from that of its first."""
        before = parsed.heads.best
        heads, roots = before.copy(), np.flatnonzero(before == np.arange(len(before)))
        firsts = starts[np.searchsorted(starts, roots, side="right") - 1]
        heads[roots] = roots[np.searchsorted(roots, firsts)]
        if given is not None:
            for start, end in pairwise(starts.tolist()):
                impose_heads(heads, given, start, end)
        moved = np.flatnonzero(heads != before)
        is_given = np.zeros(len(moved)) if given is None else given[moved] == heads[moved]
        joining = self.relations.codes.get(self.reader.grammar.between_clauses, 0)
        _set_first(parsed.heads, moved, heads[moved], is_given)
        _set_first(parsed.relations, moved, np.where(heads[moved] == moved, -1, joining), 1)

    def roles(self) -> Roles:
        grammar, classes = self.reader.grammar, self.reader.columns.symbols["pos"].symbols
        traits = [0] * FIRST + [grammar.traits.get(name, 0) for name in classes]
        bits = {name: 1 << place for place, name in enumerate(grammar.function_relations)}
        return Roles(
            np.array(traits[: self.columns.n_class_codes], np.uint8),
            np.array([bits.get(name, 0) for name in self.relations.symbols], np.uint32),
            self.settings.groups,
        )

    def _compile(self) -> ParsePlan:
        passes = [stage.as_pass() for stage in self.stages]
        return ParsePlan(self.roles(), passes, self.calibration)

    def _start(self, sequences: Sequences, gold: GoldArcs) -> tuple[Parse, GoldArcs]:
        """Return a parse to learn from, and the gold arcs that stay within its pieces."""
        pieces = in_pieces(sequences)
        return Parse(self.roles(), pieces), gold._replace(heads=within(gold.heads, pieces.starts))

    def _gold(self, text: Text) -> GoldArcs:
        heads = heads_in(text)
        names = [
            "" if is_root or name.upper() == ROOT else name
            for name, is_root in zip(text.layers[DEP], heads == np.arange(len(heads)), strict=True)
        ]
        self.relations.add_labels(filter(None, names))
        return GoldArcs(heads, self.relations.encode(names))

    def _judge(self, text: Text, gold: GoldArcs, arcs: Arcs, relations: Ranking) -> None:
        """Score and calibrate the held-out trees, and find the gold arcs that they contradict."""
        known, has_head = gold.heads >= 0, gold.heads == arcs["head"]
        has_relation = (relations.best == gold.relations) | (gold.relations < 0)
        labelled = has_head & (gold.relations >= 0)
        self.calibration[0] = _calibration(arcs["prob"][known], has_head[known])
        self.calibration[1] = _calibration(relations.probs[labelled, 0], has_relation[labelled])
        offsets = np.where(known, gold.heads - arcs["word"] + LONGEST, -1)
        unlabelled = accuracy("heads", offsets, arcs["head"] - arcs["word"] + LONGEST)
        score = float((has_head & has_relation).sum() / max(known.sum(), 1))
        both = HeldOutScore("heads with relations", score, int(known.sum()), enough=0, floor=0.3)
        self.held_out = [unlabelled._replace(floor=0.4), both]
        self.suspects = suspect_arcs(text, gold, arcs, relations, self.relations)

    def word_memories(self) -> Sequence[WordMemory]:
        return [] if self.reader.votes is None else [self.reader.votes.words]

    def stacks(self) -> Mapping[str, Stack]:
        found = {"heads": Stack([stage for stage in self.stages if isinstance(stage, HeadStage)])}
        for stage in self.stages:
            if isinstance(stage, RelationStage):
                found["relations" if stage.is_last else "guesses"] = stage.stack
        return found

    def facts(self) -> Iterator[tuple[str, str]]:
        grammar = self.reader.grammar
        yield "Relations", counted(self.relations.symbols, most=60)
        yield "Predicates", " ".join(grammar.classes_that(Trait.PREDICATE))
        yield "Markers", " ".join(grammar.classes_that(Trait.MARKS_NEXT, Trait.MARKS_EARLIER))
        yield "Coordinators", " ".join(grammar.classes_that(Trait.COORDINATOR))
        yield "Relations of function words", " ".join(grammar.function_relations)
        yield "Features that agree", " ".join(grammar.agreeing)
        yield "Key features", " ".join(grammar.key_features)
        yield "Corrected sentences", f"{len(self.reader.corrections.sentences):,}"
        for memory in self.word_memories():
            yield from memory.facts()

    def parts(self) -> Mapping[str, Any]:
        return {
            "relations": self.relations,
            "input": self.reader,
            "stacks": self.stacks(),
            "calibration": self.calibration,
        }

    def to_state(self) -> State:
        n_classes = self.columns.n_class_codes - FIRST
        return {**super().to_state(), "n_classes": n_classes}

    def restore(self, state: State) -> None:
        super().restore(state)
        n_classes = min(len(self.reader.columns.symbols["pos"]), MOST_CLASSES)
        require(self.relations, "it has no relations")
        require(state["n_classes"] in range(1, n_classes + 1), "its word classes are broken")
        self.columns.n_class_codes = FIRST + int(state["n_classes"])


def in_pieces(words: Sequences) -> Sequences:
    """Return the sentences, with any of more than LONGEST words cut into pieces of equal length."""
    starts, cuts = words.starts, [words.starts]
    for number in np.flatnonzero(np.diff(starts) > LONGEST).tolist():
        start, end = starts[number : number + 2].tolist()
        cuts.append(np.linspace(start, end, ceil((end - start) / LONGEST) + 1).astype(np.int32))
    return words if len(cuts) == 1 else replace(words, starts=np.unique(np.concatenate(cuts)))


def _stages(settings: ParserSettings, columns: ArcColumns) -> Iterator[HeadStage | RelationStage]:
    """Yield the stages in order. A tree is found wherever the next one sees it."""
    guesses = bool(settings.guess_trees)
    for number, following in enumerate([*settings.head_trees[1:], None]):
        is_seen = following is not None and needs_a_tree(following)
        yield HeadStage(number, settings, columns, makes_tree=is_seen or following is None)
        if is_seen and guesses:
            yield RelationStage(settings, columns, is_last=False)
            guesses = False
    yield RelationStage(settings, columns, is_last=True)


def _in_place_of(taught: Ints | None, kept: Ints, starts: Ints) -> Ints:
    """Return the kept heads and, in the sentences that have none, any that corrections give."""
    if taught is None or not len(kept):
        return kept
    has_kept = np.repeat(np.maximum.reduceat(kept, starts[:-1]) >= 0, np.diff(starts))
    return np.where(has_kept, kept, taught)


def _set_relations(parsed: Parsed, places: Indices, relations: Ints, given: Ints) -> None:
    """Give some words their relations, unless the tree has another head than was given."""
    heads = parsed.heads.labels[places, 0]
    holds = (heads != places) & ((given[places] == heads) | (given[places] < 0))
    _set_first(parsed.relations, places[holds], relations[holds], 1)


def _set_first(ranking: Ranking, rows: Any, labels: Any, probs: Any) -> None:
    """Give some rows of a ranking one label each."""
    ranking.labels[rows], ranking.probs[rows] = -1, 0
    ranking.labels[rows, 0], ranking.probs[rows, 0] = labels, probs


def _calibration(probs: Floats, is_right: Bools) -> Floats:
    """Return the slope and the intercept that turn held-out log odds into true ones."""
    clipped = probs.clip(1e-4, 1 - 1e-4)
    terms = np.zeros((2, len(probs), 2), np.float32)  # each choice is between right and wrong
    terms[0, :, 0], terms[1, :, 0] = np.log(clipped / (1 - clipped)), 1
    outcomes, prior = np.stack([is_right, ~is_right], axis=1), np.array([1, 0], np.float32)
    if not len(probs):
        return prior
    sizes = np.full(len(probs), 2, np.intp)
    return fit_choices(terms.reshape(2, -1), sizes, outcomes.ravel(), prior=prior, penalty=10)

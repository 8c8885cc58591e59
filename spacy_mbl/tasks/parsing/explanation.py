"""Why a word has this head and not the runner-up, and why this relation."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import cast

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, starts_of
from spacy_mbl.decoding.kernels.dependencies import Arcs
from spacy_mbl.explanations.base import Explained, decision, inside
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.findings import Finding, shares, strongest
from spacy_mbl.explanations.forest import (
    LEAST_FINDING,
    LEAST_OBJECTION,
    N_FINDINGS,
    ForestExplanation,
)
from spacy_mbl.explanations.named_cases import NamedCase, Step, ValueAt, format_counts, tests_of
from spacy_mbl.explanations.outline import Outline, reason
from spacy_mbl.explanations.overruled import CorrectionExplanation
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.templates import parse_template
from spacy_mbl.learners.forest.forest import FIRST_LEVEL
from spacy_mbl.learners.sequences import Window
from spacy_mbl.tasks.parsing.columns import ARC, HEAD, about
from spacy_mbl.tasks.parsing.kernels.parse import LONGEST, Parse
from spacy_mbl.tasks.parsing.parser import PLACE_OF_HEAD, RELATION, Parser, in_pieces
from spacy_mbl.tasks.parsing.stages import VERDICTS, HeadStage, RelationStage
from spacy_mbl.text.labelled_text import ROOT
from spacy_mbl.text.token_table import Tokens

WRONG, RIGHT = VERDICTS
NO_HEAD = "none, as the root"


@dataclass(frozen=True)
class Level:
    """A node that an arc's case reaches, and what it adds to the arc's score."""

    path: Sequence[Step]
    term: float


@dataclass(frozen=True)
class HeadEvidence:
    """All that one stage gives a word's candidate heads, by their names.

    A candidate's score is `carry * log(earlier)` plus the terms of its `levels`. The candidates
    share out their earlier probability by the softmax of their scores.
    """

    earlier: Mapping[str, float]
    carry: float
    scores: Mapping[str, float]
    levels: Mapping[str, Mapping[int, Level]]  # by the number of each one's term


@dataclass(frozen=True)
class HeadExplanation(Explained):
    """The choice of a head. `findings` speak for it, `doubts` against the runner-up, and
    `objections` the other way. `stages` are those in which the word had a choice."""

    label: str
    runner_up: str | None
    probabilities: Mapping[Hashable, float]
    stages: Sequence[HeadEvidence]
    findings: Sequence[Finding] = ()
    doubts: Sequence[Finding] = ()
    objections: Sequence[Finding] = ()

    def outline(self, *, details: bool) -> Outline:
        if details:
            return Outline("\n".join(self._terms()))
        return decision(self.label, self.probabilities, list(self._reasons()))

    def _reasons(self) -> Iterator[Outline]:
        if not self.stages:
            yield reason("The word has no other candidate.")
            return
        likeliest = max(self.stages[-1].scores, key=self.stages[-1].scores.__getitem__)
        if likeliest != self.label:
            yield reason(f"By itself the word would take {likeliest}, but the best tree does not.")
        broad = [one for one in self.stages[0].levels[self.label].values() if len(one.path) == 2]
        if broad:
            _, step = max(broad, key=lambda level: level.term).path
            (test,) = tests_of([step])
            start = f"To start with, where {test.words}, {shares(step.counts, [RIGHT])}."
            yield reason(start, step.counts, [test])
        if self.runner_up not in (None, *self.probabilities):
            yield reason(f"The runner-up was {self.runner_up}, until it was dropped.")
        titled = [("", one) for one in self.findings]
        titled += [(f"Against {self.runner_up}: ", one) for one in self.doubts]
        titled.sort(key=lambda pair: -pair[1].weight)
        shown = [pair for pair in titled[:N_FINDINGS] if pair[1].weight >= LEAST_FINDING] or titled[
            :1
        ]
        for one in self.objections[:1]:
            if one.weight >= LEAST_OBJECTION:
                about_whom = f"For {self.runner_up}" if one.label == RIGHT else "Against it"
                shown.append((f"{about_whom}: ", one))
        for title, one in shown:
            text = title + str(one)[0].lower() + str(one)[1:] if title else str(one)
            yield reason(text, one.counts, one.conditions)

    def _terms(self) -> Iterator[str]:
        yield f"{self.label} ({format_counts(self.probabilities, '.3f')})"
        for number, stage in enumerate(self.stages, 1):
            for name in filter(stage.scores.__contains__, (self.label, self.runner_up or "")):
                yield (
                    f"  stage {number}, {name}: {stage.scores[name]:+.2f}, from "
                    f"{stage.carry:.2f} * log({stage.earlier[name]:.3f}) and these:"
                )
                levels = sorted(stage.levels[name].values(), key=lambda level: -abs(level.term))
                for level in levels:
                    tests = " ".join(map(str, tests_of(level.path)))
                    yield f"  {level.term:+6.2f}  {tests}: {format_counts(level.path[-1].counts)}"


@dataclass(frozen=True)
class ArcExplanation(Explained):
    """Why a word has its relation, which is the `label`, and its head. A root has no `relation`.

    `head_number` counts the words of the sentence from 1, and is 0 at the root.
    """

    label: str
    head_number: int
    head_word: str
    head: HeadExplanation | CorrectionExplanation | str
    relation: ForestExplanation | CorrectionExplanation | str | None

    def outline(self, *, details: bool) -> Outline:
        parts = [inside(self.head, details=details, title="Its head is ")]
        if self.relation is None:
            return Outline(f"{self.label}: the top of its sentence's tree.", parts)
        parts.append(inside(self.relation, details=details, title="Its relation is "))
        return Outline(f"{self.label} of {self.head_word!r}.", parts)


def explain_arc(parser: Parser, sentences: Sentences, word: int) -> ArcExplanation:
    """Explain one word's arc by parsing its sentence again, stage by stage."""
    sentence, focus = sentences.around(word)
    first, tokens, parsed = word - focus, sentence.tokens, parser.parse(sentences)
    words = tokens.words_at(np.arange(len(tokens.keys), dtype=np.intp))
    names = [NO_HEAD if i == focus else f"{text!r} (word {i + 1})" for i, text in enumerate(words)]
    heads = {head - first: p for head, p in parsed.heads.row(word).items()}
    relations: dict[Hashable, float] = {
        parser.relations[label]: p for label, p in parsed.relations.row(word).items()
    }
    head, label = next(iter(heads)), str(next(iter(relations), ROOT))

    given = parser.given_heads(sentences)[first : first + len(words)]
    edges = in_pieces(sentence.sequences).starts
    start, end = edges[np.searchsorted(edges, focus, side="right") - 1 :][:2].tolist()
    piece = replace(
        sentence.sequences, rows=sentence.sequences.rows[start:end], starts=starts_of([end - start])
    )
    parse = Parse(parser.roles(), piece, np.maximum(given[start:end] - start, -1, dtype=np.int32))
    replay = _Replay(parser, parse, tokens.select(slice(start, end), piece.starts), focus - start)
    stages, of_relation = replay.run(names[start:end])

    corrections, corrected = parser.reader.corrections, sentences.corrected
    why_head: HeadExplanation | CorrectionExplanation | str
    why_relation: ForestExplanation | CorrectionExplanation | str | None = None
    is_joined = replay.own_arc()["head"][0] + start != head
    if given[focus] == first + head:
        lesson = corrections.sentence_at(corrected, word, PLACE_OF_HEAD)
        why_head = CorrectionExplanation(names[head], lesson or ())
    elif is_joined:
        why_head = f"{names[head]}: a sentence of over {LONGEST} words is parsed in pieces."
    else:
        why_head = _weighed({names[at]: p for at, p in heads.items()}, stages)
    if (
        head != focus
        and relations[label] == 1
        and (lesson := corrections.sentence_at(corrected, word, RELATION))
    ):
        why_relation = CorrectionExplanation(label, lesson)
    elif head != focus and (is_joined or of_relation is None):
        why_relation = f"{label}: the treebank's usual one between clauses."
    elif head != focus and of_relation is not None:
        why_relation = replace(of_relation, probabilities=relations)
    return ArcExplanation(label, (head + 1) * (head != focus), words[head], why_head, why_relation)


@dataclass(frozen=True)
class _Replay:
    """Runs the stages on one sentence, and notes what they make of the word in `focus`."""

    parser: Parser
    parse: Parse
    words: Tokens
    focus: int

    def run(self, names: Sequence[str]) -> tuple[list[HeadEvidence], ForestExplanation | None]:
        *stages, last = self.parser.stages
        found = []
        for stage in stages:
            if isinstance(stage, HeadStage) and len(arcs := self._candidates()) > 1:
                found.append(self._evidence(stage, arcs, names))
            stage.as_pass().apply(self.parse)
        if (arc := self.own_arc())["head"][0] == self.focus:
            return found, None
        last = cast(RelationStage, last)
        value_at = partial(self._value, last.stack.stages[0].window, int(arc["head"][0]))
        why = explain_stack(last.stack, last.sequences(self.parse, arc), 0, value_at)
        return found, cast(ForestExplanation, why)

    def own_arc(self) -> Arcs:
        return self._candidates()[:1]

    def _candidates(self) -> Arcs:
        arcs = self.parse.candidates()
        own: Arcs = arcs[arcs["word"] == self.focus]
        return own

    def _evidence(self, stage: HeadStage, arcs: Arcs, names: Sequence[str]) -> HeadEvidence:
        forest, group = stage.forest, self.parse.groups()[self.focus]
        cases, earlier = stage.cutter.cut(self.parse, arcs), arcs["prob"].copy()
        weights = forest.summed_weights()[group]
        terms = forest.level_terms(cases, earlier) * weights
        scores = forest.scores(cases, earlier, np.full(len(arcs), group, np.int32))
        own = [names[head] for head in arcs["head"]]
        levels = {
            name: _levels_of(stage, case, row, partial(self._value, stage.window, head))
            for name, case, row, head in zip(own, cases, terms, arcs["head"].tolist(), strict=True)
        }
        return HeadEvidence(
            dict(zip(own, earlier.tolist(), strict=True)),
            float(weights[0]),
            dict(zip(own, scores.tolist(), strict=True)),
            levels,
        )

    def _value(self, window: Window, head: int, place: int, _: int) -> str:
        """Name a value that training never met, at some place of the case of the arc to `head`."""
        ((column, offset),) = parse_template(
            window.names[window.features[:, 0].tolist().index(place)]
        )
        part, name = about(column)
        if part == ARC or name not in self.parser.reader.columns.numbers:
            return ""
        word = (head if part == HEAD else self.focus) + offset
        return self.parser.reader.value_at(self.words, name, word)


def _levels_of(stage: HeadStage, codes: Ints, terms: Floats, value_at: ValueAt) -> dict[int, Level]:
    """Return the levels that a case reaches and that add to its score, by their terms' numbers."""
    case, levels, first = NamedCase.of(stage.window, codes, 0, value_at), {}, FIRST_LEVEL
    for tree in stage.forest.trees:
        path = case.path(tree)
        for term, end in enumerate(range(2, len(path) + 1), first):
            if terms[term]:
                levels[term] = Level(path[:end], float(terms[term]))
        first += tree.depth
    return levels


def _weighed(probabilities: dict[str, float], stages: Sequence[HeadEvidence]) -> HeadExplanation:
    """Find the levels that tell the head from its runner-up. Each counts as much as it finally
    adds, since later stages scale earlier ones by their `carry`."""
    label, *others = probabilities
    own: dict[Hashable, float] = dict(probabilities.items())
    stages = [stage for stage in stages if label in stage.scores]
    if not stages:
        return HeadExplanation(label, None, own, stages)
    dropped = sorted(
        {*stages[-1].scores} - {label}, key=lambda name: (-stages[-1].scores[name], name)
    )
    rival = (others or dropped)[0]
    contests = [(number, s) for number, s in enumerate(stages, 1) if rival in s.scores]
    findings: list[Finding] = []
    doubts: list[Finding] = []
    objections: list[Finding] = []
    for number, stage in contests:
        carried = prod(later.carry for after, later in contests if after > number)
        doubt = stage.earlier[rival] / (stage.earlier[label] + stage.earlier[rival])
        for name, other, helping in ((label, rival, findings), (rival, label, doubts)):
            for term, level in stage.levels[name].items():
                if level != stage.levels[other].get(term) and len(level.path) > 2:
                    margin = carried * level.term
                    finding = Finding.at(number, level.path, (RIGHT, WRONG), margin, doubt)
                    (helping if (margin > 0) == (name == label) else objections).append(finding)
    return HeadExplanation(
        label, rival, own, stages, strongest(findings), strongest(doubts), strongest(objections)
    )

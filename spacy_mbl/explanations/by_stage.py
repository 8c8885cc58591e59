"""Explaining what a stack, of any kind of stages, makes of one item."""

from typing import TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.explanations.forest import ForestExplanation, explain_stages, stage_evidence
from spacy_mbl.explanations.memory_learners import (
    NeighbourExplanation,
    TreeExplanation,
    explain_learner,
)
from spacy_mbl.explanations.named_cases import Counts, NamedCase, ValueAt
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage, Memory

StackExplanation: TypeAlias = TreeExplanation | NeighbourExplanation | ForestExplanation


def explain_stack(
    stack: Stack, sequence: Sequences, focus: int, value_at: ValueAt, start: Ranking | None = None
) -> StackExplanation:
    """Explain a stack's label for one item. Forests each show what they add. Of other learners, the
    last one alone decides."""
    here, inputs = np.array([focus], np.intp), stack.inputs(sequence, start)
    cases = [
        NamedCase.of(stage.window, stage.cases(sequence, earlier, here)[0], focus, value_at)
        for stage, earlier in zip(stack.stages, inputs, strict=True)
    ]
    if isinstance(last := stack.stages[-1], Memory):
        return explain_learner(last.learner, cases[-1])
    stages, (group,) = cast(list[ForestStage], stack.stages), sequence.groups_at(here)
    evidence, labels = [], stages[0].window.labels  # a later stage may count parts of them
    for stage, case, earlier in zip(stages, cases, inputs, strict=True):
        before = (
            earlier.take(here) if earlier else stage.forest.propose(case.codes[None], stage.width)
        )
        evidence.append(stage_evidence(stage, case, before, group, labels))
    final = Stack([last]).rank(sequence, inputs[-1]).row(focus)
    probabilities: Counts = {labels[label]: prob for label, prob in final.items()}
    proposer = stages[0].forest.trees[0]
    return explain_stages(
        evidence, cases[0].path(proposer), cases[0].tests[proposer.order[0]], probabilities
    )

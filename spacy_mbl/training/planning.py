"""Planning a pipeline for what some corpora hold, by asking each component."""

from collections.abc import Iterator, Sequence
from typing import Any

from spacy_mbl.doc.spacing import has_real_spacing
from spacy_mbl.doc.word_corpus import treebank_records
from spacy_mbl.pipeline.base.declaring import Declaration, declarations
from spacy_mbl.pipeline.base.planning import Corpus, Plan


def make_plan(corpora: Sequence[Corpus], preset: str, **wishes: Any) -> Plan:
    """Return the components that the corpora can train. `wishes` are further fields of the plan.

    A corpus with only words trains none, but may teach a tokenizer. Any other must be of use.
    """
    plan = Plan(corpora, preset, **wishes)
    for declaration in declarations():
        if planner := declaration.part("planner"):
            planner(plan)
    used = {own for step in plan.steps.values() for own in (step.corpus, *step.further.values())}
    for corpus in corpora:
        if corpus in plan.labelled - used:
            raise ValueError(
                f"{corpus.path}: an earlier corpus has the same kind of labels. To train on both, "
                "put them in one folder."
            )
        if not (
            corpus in used or any(treebank_records(corpus.docs)) or has_real_spacing(corpus.docs)
        ):
            raise ValueError(
                f"{corpus.path}: it has no tags, lemmas, spans, trees or pronunciations to learn "
                "from"
            )
    if plan.encoder is not None and not plan.has_encoder:
        raise ValueError("An encoder serves tags, chunks and trees, and the data has none of them.")
    return plan


def describe(plan: Plan) -> Iterator[str]:
    """Yield the lines that tell the user what will learn from what."""
    for name, step in plan.steps.items():
        yield f"{name} learns from {step.corpus.path}"
        yield from (f"{name} also learns from {corpus.path}" for corpus in step.further.values())
    if plan.steps:
        yield from plan.notes


def alternatives(plan: Plan) -> dict[str, Declaration]:
    """Return the components that could each take the place of one in the plan."""
    return {other.name: other for other in declarations() if other.replaces in plan.steps}


def replace_step(plan: Plan, other: Declaration) -> None:
    """Put an alternative in its place. It keeps the settings that say how Docs are written."""
    steps = {}
    for name, step in plan.steps.items():
        if name == other.replaces:
            options = other.options.declarations()
            kept = {key: value for key, value in step.settings.items() if key in options}
            name, step.settings = other.name, {"factory": other.name, **kept}
        steps[name] = step
    plan.steps = steps


def tokenizer_plan(preset: str) -> dict[str, Any]:
    """Return the tokenizer's settings. No paper has one."""
    return {} if preset == "paper" else {"preset": preset}

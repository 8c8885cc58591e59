"""When `train` adds a bracket predictor."""

from spacy_mbl.pipeline.base.planning import Plan
from spacy_mbl.pipeline.chunker.planning import has_trees, span_settings


def add_brackets(plan: Plan) -> None:
    if able := list(filter(has_trees, plan.corpora)):
        plan.add("mbl_brackets", span_settings(plan), able)

"""When `train` adds a tagger, and with what settings."""

from typing import Any

from spacy_mbl.pipeline.base.options import TAG_ATTRS
from spacy_mbl.pipeline.base.planning import Corpus, Plan


def add_tagger(plan: Plan) -> None:
    """Add one for the first corpus with tags, unless a combiner has taken its place."""
    if plan.tag_attr is None and (able := tagged_corpora(plan)):
        plan.add("mbl_tagger", {"preset": plan.preset, **take_tags(plan, able[0])}, able)


def tagged_corpora(plan: Plan) -> list[Corpus]:
    return [corpus for corpus in plan.corpora if any(map(corpus.counts.by_attr.get, TAG_ATTRS))]


def take_tags(plan: Plan, corpus: Corpus) -> dict[str, Any]:
    """Note in the plan that a corpus's tags will be learned, and return the settings for them."""
    counts, has_own_pos = corpus.counts
    plan.tag_attr = next(filter(counts.get, TAG_ATTRS))
    plan.reads_vectors = has_forest = plan.preset != "paper"
    is_joint = has_forest and plan.tag_attr == "TAG" and (counts["MORPH"] or has_own_pos)
    return {"attr": plan.tag_attr, **({"joint": True} if is_joint else {})}

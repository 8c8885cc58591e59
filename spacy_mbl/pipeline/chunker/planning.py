"""When `train` adds a chunker, and a second one for entities."""

from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from spacy_mbl.doc.extensions.chunks import ENTITY_COPY
from spacy_mbl.doc.span_repair import CHUNKS_KEY, TREES_KEY
from spacy_mbl.pipeline.base.planning import Corpus, Plan
from spacy_mbl.tasks.chunking.presets import ENCODER_TREES, PRESETS

ENTITIES = "mbl_entities"  # a second chunker, where the first one has chunks to learn


def add_chunkers(plan: Plan) -> None:
    """Add the chunkers that the corpora can teach. A corpus's chunks come before another's
    entities, and the base NPs of trees come last."""
    found = {corpus: own for corpus in plan.corpora if (own := _settings_for(corpus)) is not None}
    if not (able := sorted(found, key=lambda corpus: (has_trees(corpus), bool(found[corpus])))):
        return
    first = found[able[0]]
    plan.add("mbl_chunker", span_settings(plan, **first), able)
    if not first and (with_entities := list(filter(_has_entities, plan.corpora))):
        settings = {"factory": "mbl_chunker", **span_settings(plan, ents=True)}
        plan.add(ENTITIES, settings, with_entities).is_minor = True


def _settings_for(corpus: Corpus) -> dict[str, Any] | None:
    """Return those that say where a corpus's spans are, or None if it has none."""
    if groups := [group for doc in corpus.made_docs if (group := doc.spans.get(CHUNKS_KEY))]:
        return {"set_ents": True} if all(ENTITY_COPY in group.attrs for group in groups) else {}
    return {"ents": True} if _has_entities(corpus) else None


def _has_entities(corpus: Corpus) -> bool:
    return any(doc.ents for doc in corpus.made_docs)


def has_trees(corpus: Corpus) -> bool:
    return any(TREES_KEY in doc.spans for doc in corpus.made_docs)


def span_settings(plan: Plan, **own: Any) -> dict[str, Any]:
    """Return the settings of a component that finds spans, behind the plan's tagger or none."""
    settings = {"preset": plan.preset, **own}
    if plan.tag_attr is not None:
        return {**settings, "tag_attr": plan.tag_attr, **plan.take_encoder()}
    if "trees" not in PRESETS[plan.preset]:
        raise ValueError(f"The preset {plan.preset!r} needs tags, and the corpus has none.")
    trees = _without_tags(PRESETS[plan.preset]["trees"])
    if plan.encoder is not None:
        stages = zip(chain(_without_tags(ENCODER_TREES), repeat(())), trees, strict=False)
        trees = [[*added, *stage] for added, stage in stages]
    return {**settings, "trees": trees, **plan.take_encoder()}


def _without_tags(stages: Sequence[Sequence[str]]) -> list[list[str]]:
    """Return the trees with each word's ending in place of its tag."""
    return [[tree.replace("tag[", "suffix2[") for tree in stage] for stage in stages]

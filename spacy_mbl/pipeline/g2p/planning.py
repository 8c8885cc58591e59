"""When `train` adds a pronunciation, and which corpora teach it words and homographs."""

from typing import Any

from spacy_mbl.doc.pronunciation_entries import entries_in, has_marks, read_listing
from spacy_mbl.pipeline.base.planning import Plan


def add_g2p(plan: Plan) -> None:
    """Add a component that learns from the first lexicon, and also from the first other corpus with
    phonemes."""
    able = [corpus for corpus in plan.corpora if read_listing(corpus.made_docs)]
    if not able:
        return
    lexicon = next((corpus for corpus in able if entries_in(corpus.made_docs)), able[0])
    others = [corpus for corpus in able if corpus is not lexicon]
    settings: dict[str, Any] = {"preset": plan.preset}
    if plan.tag_attr not in (None, "TAG"):
        settings["tag_attr"] = plan.tag_attr
    if plan.language != plan.pipeline_language:
        settings["lang"] = plan.language
    step = plan.add("mbl_g2p", settings, [lexicon, *others])
    step.is_lexicon = True
    if marked := [corpus for corpus in others if any(map(has_marks, corpus.made_docs))]:
        step.further = {"sentences": marked[0]}
    plan.notes.append(f"numbers and signs will be read in the language {plan.language!r}")

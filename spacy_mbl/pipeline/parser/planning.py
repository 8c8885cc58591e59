"""When `train` adds a parser."""

from spacy_mbl.doc.dependencies import read_trees, with_arcs
from spacy_mbl.pipeline.base.planning import Plan
from spacy_mbl.tasks.parsing.gold import has_arcs, without_flat_trees


def add_parser(plan: Plan) -> None:
    if not plan.parses:
        return
    texts = {corpus: read_trees(with_arcs(corpus.docs), ()) for corpus in plan.corpora}
    if able := [corpus for corpus, text in texts.items() if has_arcs(without_flat_trees(text))]:
        settings = {} if plan.preset == "paper" else {"preset": plan.preset}  # no paper has one
        plan.add("mbl_parser", settings | plan.take_encoder(), able).is_minor = True
    elif any(map(has_arcs, texts.values())):
        plan.notes.append("there is no parser, since the trees are flat and would teach it nothing")

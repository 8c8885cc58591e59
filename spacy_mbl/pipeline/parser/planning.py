"""When `train` adds a parser."""

from collections.abc import Sequence

from spacy.tokens import Doc

from spacy_mbl.doc.dependencies import read_trees, with_arcs
from spacy_mbl.pipeline.base.planning import Plan
from spacy_mbl.tasks.parsing.gold import has_arcs, without_flat_trees

N_SAMPLED = 5  # Docs; in a treebank these settle it, and the rest need not be read


def add_parser(plan: Plan) -> None:
    if not plan.parses:
        return
    parsed = {corpus: with_arcs(corpus.docs) for corpus in plan.corpora}
    if able := [corpus for corpus, docs in parsed.items() if has_real_trees(docs)]:
        settings = {} if plan.preset == "paper" else {"preset": plan.preset}  # no paper has one
        plan.add("mbl_parser", settings | plan.take_encoder(), able).is_minor = True
    elif any(has_arcs(read_trees(docs, ())) for docs in parsed.values()):
        plan.notes.append("there is no parser, since the trees are flat and would teach it nothing")


def has_real_trees(docs: Sequence[Doc]) -> bool:
    """Return whether any word has another for its head, in a tree that is not flat."""
    texts = (read_trees(some, ()) for some in (docs[:N_SAMPLED], docs))
    return any(has_arcs(without_flat_trees(text)) for text in texts)

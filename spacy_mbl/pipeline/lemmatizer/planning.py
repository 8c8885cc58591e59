"""When `train` adds a lemmatizer."""

from spacy_mbl.doc.word_corpus import treebank_records
from spacy_mbl.pipeline.base.planning import Corpus, Plan

STRAY = 0.05  # lemmas to a tag, up to which they are nothing to learn from


def add_lemmatizer(plan: Plan) -> None:
    if able := list(filter(_has_lemmas, plan.corpora)):
        settings = {} if plan.preset == "paper" else {"preset": plan.preset}  # no paper has one
        plan.add("mbl_lemmatizer", settings, able).is_minor = True
    elif any(treebank_records(corpus.docs)[0] for corpus in plan.corpora):
        plan.notes.append("there is no lemmatizer, since the treebank has no lemmas")


def _has_lemmas(corpus: Corpus) -> bool:
    counts = corpus.counts.by_attr
    return counts["LEMMA"] > STRAY * counts["TAG"]

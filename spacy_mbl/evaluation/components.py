"""The scores that each component gives to `spacy train` and `nlp.evaluate`.

Where spaCy has a measure it is spaCy's, so that ours compare with those of its own components.
"""

from collections.abc import Sequence
from typing import Any

from spacy.pipeline import Pipe
from spacy.scorer import Scorer
from spacy.training import Example

from spacy_mbl.doc.groups import TREES_KEY
from spacy_mbl.doc.listings import read_listing
from spacy_mbl.evaluation.brackets import brackets_of, parseval
from spacy_mbl.evaluation.g2p import error_rates, phoneme_errors
from spacy_mbl.pipeline.brackets import MemoryBrackets
from spacy_mbl.pipeline.chunker import MemoryChunker
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.lemmatizer import MemoryLemmatizer
from spacy_mbl.pipeline.tagger import MemoryTagger
from spacy_mbl.tasks.g2p.writing import best_of


def score_component(pipe: Pipe, examples: Sequence[Example]) -> dict[str, Any]:
    if isinstance(pipe, MemoryTagger):
        scores = {}
        for attr in (pipe.attr, *(extra for extra in pipe.extras if pipe.task.extras[extra])):
            getter = (lambda token, _: token.morph.key) if attr == "MORPH" else getattr
            scores.update(Scorer.score_token_attr(examples, attr.lower(), getter=getter))
        return scores
    if isinstance(pipe, MemoryLemmatizer):
        return Scorer.score_token_attr(examples, "lemma")
    if isinstance(pipe, MemoryChunker):
        annotated = [eg for eg in examples if pipe.gold(eg.reference) is not None]
        names = {pipe.score_name, *["ents"] * pipe.set_ents}
        return {
            key: score
            for name in sorted(names)
            for key, score in Scorer.score_spans(
                annotated, name, getter=lambda doc, _: pipe.gold(doc) or []
            ).items()
        }
    if isinstance(pipe, MemoryBrackets):
        docs = [(eg.reference, eg.predicted) for eg in examples if TREES_KEY in eg.reference.spans]
        pairs = [brackets_of(*pair, evalb=True) for pair in docs]
        scores = parseval(pairs, labelled=pipe.task.labelled).scores()
        return {f"brackets_{key}": scores[key] if pairs else None for key in "prf"}
    assert isinstance(pipe, MemoryG2P)
    gold = read_listing(example.reference for example in examples)
    found = list(map(best_of, pipe.convert(list(gold))))
    wer, per = error_rates(phoneme_errors(found, gold.values(), stress=pipe.stress))
    return {"g2p_acc": None if wer is None else 1 - wer, "g2p_wer": wer, "g2p_per": per}

"""Show what a higher threshold for later stages costs in accuracy and saves in time.

    python scripts/compare_thresholds.py COMPONENT SETTING CORPUS VALUE...

COMPONENT is trained with each VALUE of SETTING on four fifths of CORPUS, and scored on the rest
with its gold tags. A preset takes the highest value that costs less than 0.05.
"""

import sys
from pathlib import Path

import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.evaluation.statistics import HEADLINES
from spacy_mbl.training.retraining import retrain, split_docs


def main(component: str, setting: str, corpus: str, *values: str) -> None:
    docs = list(read_docs(spacy.blank("xx").vocab, Path(corpus), sentences_per_doc=10))
    rest, held_out = next(split_docs(docs, 5))
    for value in values:
        nlp = spacy.blank("xx")
        nlp.add_pipe(component, config={setting: float(value)})
        nlp = retrain(nlp.config, rest)
        for _ in range(2):  # the second run is the warm one
            scores = score_pipeline(nlp, held_out, gold_tags=component != "mbl_tagger")
        found = (f"{key} {100 * scores[key]:.2f}" for key in HEADLINES if key in scores)
        print(value, *found, f"{scores['speed']:,.0f} words/s")


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])

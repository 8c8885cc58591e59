"""Show what each of the neighbours' settings is worth, on the last fifth of a training corpus.

    python -m scripts.presets.compare_encoder_settings TRAIN [--encoder NAME]

It trains the pipeline of `train --encoder`, then once more for each change. Each sentence is
encoded once. The defaults are those that did best over English, Dutch and Spanish.
"""

import argparse
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.features.encoding import encoder, word_memory
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER
from spacy_mbl.learners.vectors import projection
from spacy_mbl.pipeline.base.planning import Corpus
from spacy_mbl.training.planning import make_plan
from spacy_mbl.training.retraining import retrain, split_docs

MEASURES = ("tag_acc", "pos_acc", "morph_acc", "spans_chunks_f", "brackets_f")
SETTINGS = {"neighbours": (10, 50), "sharpness": (15, 40), "dimensions": (32, 96)}
CONSTANTS = {
    (projection, "SHRINKAGE"): (0.005, 0.1),
    (projection, "EMPHASIS"): (0, 0.6),
    (word_memory, "MOST_USES"): (20, 100),
}


def changes() -> Iterator[tuple[str, dict[str, Any], AbstractContextManager[Any]]]:
    yield "defaults", {}, nullcontext()
    for name, values in SETTINGS.items():
        yield from ((f"{name} {value}", {name: value}, nullcontext()) for value in values)
    for (module, name), numbers in CONSTANTS.items():
        yield from ((f"{name} {n}", {}, patch.object(module, name, n)) for n in numbers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--encoder", default=DEFAULT_ENCODER)
    options = parser.parse_args()
    docs = list(read_docs(spacy.blank("xx").vocab, options.corpus, sentences_per_doc=10))
    (rest, held_out), corpora = next(split_docs(docs, 5)), [Corpus(options.corpus, docs)]

    def show(name: str, components: dict[str, Any]) -> Any:
        config = {"nlp": {"lang": "xx", "pipeline": list(components)}, "components": components}
        scores = score_pipeline(nlp := retrain(config, rest), held_out)
        print(
            name, *(f"{key} {100 * scores[key]:.2f}" for key in MEASURES if key in scores), sep="\t"
        )
        return nlp

    show("no encoder", make_plan(corpora, "accuracy").components)
    layer = None
    with patch.object(encoder.Encoder, "trim"):
        for name, settings, context in changes():
            with context:
                neighbours = {"encoder": options.encoder, "layer": layer, **settings}
                nlp = show(name, make_plan(corpora, "accuracy", encoder=neighbours).components)
            layer = nlp.pipeline[0][1].word_memories[0].layer


if __name__ == "__main__":
    main()

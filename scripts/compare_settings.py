"""Show what some settings gain or cost, in accuracy and in work.

    python scripts/compare_settings.py chunker CORPUS... --set '{"price": 0}' '{"price": 1e-3}'

Each is trained on a corpus and scored on the file beside it that has "dev" for "train" in its name,
or else trained on four fifths and scored on the rest. The work is the levels of trees that are
walked per word, which does not vary as timings do. Of `price`, `cutoff` and `min_runner_up`, an
`accuracy` preset takes the highest value that costs less than 0.05.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import spacy
from choose_trees import PARTS, train
from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.learners.forest import Forest
from spacy_mbl.training.retraining import split_docs

KEYS = {
    "tokenizer": ("ud_sentences_f", "ud_words_f"),
    "tagger": ("tag_acc",),
    "joint": ("tag_acc", "pos_acc", "morph_acc"),
    "lemmatizer": ("lemma_acc",),
    "chunker": ("spans_chunks_f",),
    "brackets": ("brackets_all_f", "brackets_exact"),
    "g2p": ("g2p_wer",),
}


def read_parts(path: Path) -> tuple[list[Doc], list[Doc]]:
    vocab, dev = spacy.blank("xx").vocab, path.with_name(path.name.replace("train", "dev"))
    docs = list(read_docs(vocab, path, sentences_per_doc=10))
    if dev != path and dev.exists():
        return docs, list(read_docs(vocab, dev, sentences_per_doc=10))
    return next(split_docs(docs, 5))


def measure(part: str, nlp: Language, dev: Sequence[Doc]) -> list[str]:
    levels, rescore = [], Forest.rescore

    def count(forest: Forest, values: Sequence[Any], *others: Any) -> None:
        levels.append(len(values) * sum(forest.depths))
        rescore(forest, values, *others)  # type: ignore[arg-type]

    with patch.object(Forest, "rescore", count):
        scores = score_pipeline(
            nlp, dev, raw=part == "tokenizer", gold_tags=part in ("chunker", "brackets")
        )
    found = [f"{key} {100 * scores[key]:.2f}" for key in KEYS[part] if key in scores]
    return [*found, f"levels {sum(levels) / sum(map(len, dev)):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("corpora", type=Path, nargs="+")
    parser.add_argument("--set", type=json.loads, nargs="+", default=[{}], help="settings as JSON")
    options = parser.parse_args()
    for path in options.corpora:
        docs, dev = read_parts(path)
        for settings in options.set:
            found = measure(options.part, train(options.part, settings, docs)[0], dev)
            print(path, json.dumps(settings)[:80], *found, sep="\t", flush=True)


if __name__ == "__main__":
    main()

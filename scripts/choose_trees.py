"""Choose a component's trees on several corpora together, with the search that `tune` uses.

    python scripts/choose_trees.py tokenizer TRAIN... [--preset efficiency] [--price 1e-3]

It starts from the trees of the preset, and prints the settings.
"""

import argparse
import json
import random
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import accumulate, takewhile
from pathlib import Path
from typing import Any

import spacy
from spacy.tokens import Doc

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.listings import entries_in
from spacy_mbl.pipeline.examples import GoldExamples
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER
from spacy_mbl.training.tree_search import PRICE, VARIANTS, search_round, tree_settings

MAX_WORDS = 60_000  # of each corpus
MAX_ENTRIES = 30_000  # of each lexicon
TAGGER = {"factory": "mbl_tagger", "preset": "efficiency"}
# The components to train for each part. The last one's trees are chosen.
PARTS: dict[str, list[dict[str, Any]]] = {
    "tokenizer": [],
    "tagger": [{"factory": "mbl_tagger"}],
    "joint": [{"factory": "mbl_tagger", "joint": True}],
    "lemmatizer": [TAGGER | {"joint": True}, {"factory": "mbl_lemmatizer"}],
    "chunker": [{"factory": "mbl_chunker"}],
    "brackets": [{"factory": "mbl_brackets"}],
    "g2p": [{"factory": "mbl_g2p", "ngrams": {}, "guided": False, "acronyms": False}],
}


def learners(part: str, settings: Mapping[str, Any]) -> tuple[Any, list[Any]]:
    """An untrained pipeline, and what there is to train in it."""
    if not PARTS[part]:
        nlp = spacy.blank("xx", config={"nlp.tokenizer": {"@tokenizers": TOKENIZER, **settings}})
        return nlp, [nlp.tokenizer]
    nlp, (*before, last) = spacy.blank("xx"), PARTS[part]
    configs = [*map(dict, before), {**last, **settings}]
    return nlp, [nlp.add_pipe(config.pop("factory"), config=config) for config in configs]


def train(part: str, settings: Mapping[str, Any], docs: Sequence[Doc]) -> tuple[Any, Any]:
    """A pipeline, and the part's task."""
    nlp, some = learners(part, settings)
    for learner in some:
        learner.initialize(lambda: GoldExamples(docs), nlp=nlp, progress=False)
    return nlp, some[-1].task


def read_sample(path: Path) -> list[Doc]:
    docs = list(read_docs(spacy.blank("xx").vocab, path, sentences_per_doc=10))
    if entries_in(docs[:1]):  # a lexicon is sorted
        docs = docs[:: 1 + sum(map(len, docs)) // MAX_ENTRIES]
    return docs[: len(list(takewhile(MAX_WORDS.__gt__, accumulate(map(len, docs)))))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("corpora", type=Path, nargs="+")
    parser.add_argument("--preset", default="accuracy")
    parser.add_argument("--start", help="the preset whose trees it starts from, if another")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--variants", type=int, default=VARIANTS, help="per forest and round")
    parser.add_argument("--price", type=float, default=PRICE, help="of a level, as a share of loss")
    options = parser.parse_args()
    corpora, chance = list(map(read_sample, options.corpora)), random.Random(0)
    start = learners(options.part, {"preset": options.start or options.preset})[1][-1]
    trees = tree_settings(asdict(start.settings))

    def train_all(trees: Mapping[str, Any]) -> list[Any]:
        settings = {"preset": options.preset, "price": 0.0, **trees}
        return [train(options.part, settings, docs)[1] for docs in corpora]

    for n_variants in [options.variants] * (options.rounds - 1) + [0]:
        trees = search_round(trees, train_all, chance, n_variants=n_variants, price=options.price)
    print(json.dumps(trees, indent=4))


if __name__ == "__main__":
    main()

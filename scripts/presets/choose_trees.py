"""Choose the trees of the presets, with the search that `tune` uses.

    python -m scripts.presets.choose_trees [PART...] [--preset efficiency] [--data ../shared/data]

For each part, the search starts from the preset's trees, or with `--fresh` from the small ones of
`efficiency`. It sees only the training data, of several corpora together. Then the old and the new
trees are scored on development data, and the new ones are printed. `parser-encoder` runs only if it
is named. Of its trees, those that name a neighbours' column are the ones that an encoder adds.
"""

import argparse
import json
import random
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scripts.presets.parts import PARTS, PRESETS, encoding_once, learners, measure, read_corpora, sample, train
from spacy_mbl.training.tree_search import VARIANTS, search_round, tree_settings

WITH_TREES = [name for name in PARTS if name != "relax"]  # that one has the tagger's


def choose(name: str, options: argparse.Namespace) -> None:
    part, preset, chance = PARTS[name], {"preset": options.preset}, random.Random(0)
    corpora = read_corpora(name, options.data)
    price = options.price or part.prices[PRESETS.index(options.preset)]
    samples = [sample(docs) for docs, _ in corpora.values()]
    start = learners(name, {"preset": "efficiency"} if options.fresh else preset)[1][-1]
    trees = tree_settings(asdict(start.settings))

    def train_all(trees: Mapping[str, Any]) -> list[Any]:
        return [train(name, {**preset, "price": 0.0, **trees}, docs)[1] for docs in samples]

    def allows(trees: Mapping[str, Any]) -> bool:
        try:
            learners(name, {**preset, **trees})
        except ValueError:
            return False
        return True

    for n_variants in [options.variants] * options.rounds + [0]:
        trees = search_round(
            trees, train_all, chance, n_variants=n_variants, price=price, allows=allows
        )
    for corpus, (docs, dev) in corpora.items():
        for title, settings in (("the preset", preset), ("the new trees", preset | trees)):
            print(name, corpus, title, *measure(name, settings, docs, dev), sep="\t", flush=True)
    print(json.dumps(trees, indent=4))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help=", ".join(WITH_TREES))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--preset", default="accuracy", choices=PRESETS)
    parser.add_argument("--fresh", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--variants", type=int, default=VARIANTS, help="per forest and round")
    parser.add_argument("--price", type=float, help="of a level, as a share of the loss")
    options = parser.parse_args()
    if unknown := sorted({*options.parts} - {*WITH_TREES}):
        parser.error(f"there is no part {unknown[0]}")
    for name in options.parts or [name for name in WITH_TREES if name != "parser-encoder"]:
        with encoding_once(name):
            choose(name, options)


if __name__ == "__main__":
    main()

"""Choose the pronunciation's models of whole words, and their orders, on several lexicons.

    python -m scripts.presets.choose_ngrams [--preset efficiency] [--price 1e-3]

It trains with every view in both directions, and drops orders as choose_trees.py drops levels.
"""

import argparse
import json
from pathlib import Path

from scripts.presets.parts import last_fit, read_corpora, sample
from spacy_mbl.tasks.g2p.guessing.reranker import PENALTY
from spacy_mbl.tasks.g2p.views import BACKWARD, VIEWS
from spacy_mbl.training.tree_search import surgeon_for

ORDER = 7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--preset", default="accuracy")
    parser.add_argument("--price", type=float, nargs="+", default=[1e-3], help="as a share of loss")
    options = parser.parse_args()
    names = sorted(view + direction for view in VIEWS for direction in ("", BACKWARD))
    settings = {"preset": options.preset, "ngrams": dict.fromkeys(names, ORDER), "clitics": False}
    lexicons = read_corpora("g2p", options.data).values()
    fits = [[last_fit("g2p", settings, sample(docs))] for docs, _ in lexicons]
    for price in options.price:
        (surgeon := surgeon_for([ORDER] * len(names), fits, PENALTY)).prune(
            price, 0, may_empty=True
        )
        orders = {
            name: max(n, 2) for name, n in zip(names, surgeon.depths.tolist(), strict=True) if n
        }
        print(price, json.dumps(orders))


if __name__ == "__main__":
    main()

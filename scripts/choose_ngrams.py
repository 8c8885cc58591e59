"""Choose the pronunciation's models of whole words, and their orders, on several lexicons.

    python scripts/choose_ngrams.py TRAIN... [--preset efficiency] [--price 1e-3]

It trains with every view in both directions, and drops orders as choose_trees.py drops levels.
"""

import argparse
import json
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any
from unittest.mock import patch

from choose_trees import Fit, g2p, prune, read_sample
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.learners import loglinear
from spacy_mbl.tasks.g2p.writing import BACKWARD, VIEWS

ORDER = 7


def fit_in_training(settings: dict[str, Any], docs: Sequence[Doc]) -> list[Fit]:
    fits, fit_weights, nlp = [], loglinear.fit_weights, g2p(settings)

    def note(terms: Any, sizes: Any, gold: Any, counts: Any, **options: Any) -> Any:
        weights = fit_weights(terms, sizes, gold, counts, **options)
        fits.append(Fit.of(terms, sizes, gold, counts, weights, options["penalty"]))
        return weights

    with patch.object(loglinear, "fit_weights", note):
        nlp.get_pipe("mbl_g2p").initialize(lambda: map(Example, docs, docs), progress=False)
    return fits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("lexicons", type=Path, nargs="+")
    parser.add_argument("--preset", default="accuracy")
    parser.add_argument("--price", type=float, nargs="+", default=[1e-3], help="as a share of loss")
    options = parser.parse_args()
    names = sorted(view + direction for view in VIEWS for direction in ("", BACKWARD))
    settings = {"preset": options.preset, "ngrams": dict.fromkeys(names, ORDER), "guided": False}
    fits = [fit_in_training(settings, read_sample(path)) for path in options.lexicons]
    for price in options.price:
        kept = prune([" ".join([name] * ORDER) for name in names], deepcopy(fits), 0, price)
        orders = {levels[0]: max(len(levels), 2) for levels in map(str.split, kept)}
        print(price, json.dumps(orders))


if __name__ == "__main__":
    main()

"""Choose the rules that judge whole trees, on several treebanks.

    python -m scripts.presets.choose_rules [--price 1e-3]

It trains with all of these model-written candidates, and drops their last features as
choose_trees.py drops levels.
"""

import argparse
import json
from pathlib import Path

from scripts.presets.parts import last_fit, read_corpora
from spacy_mbl.tasks.brackets.rules import PENALTY
from spacy_mbl.training.tree_search import surgeon_for

ROLE = "label[0] parent[0] side[0]"
CANDIDATES = [
    "label[1] parent[0] label[0] label[-1]",
    "label[1] parent[0] label[0] tag[0] lower[0]",
    "label[-1] parent[0] label[0] label[1]",
    "label[0] parent[0] label[-1] label[-2] label[-3]",
    "label[0] parent[0] side[0] head_label[0] head_tag[0] head_lower[0]",
    *(f"{column}[0] {ROLE}" for column in ("left", "right", "first_tag")),
    *(f"{column}[0] {ROLE} head_tag[0] head_lower[0]" for column in ("tag", "first_lower")),
    f"lower[0] tag[0] {ROLE} head_tag[0] head_lower[0]",
    "lower[0] label[0] parent[0] label[-1] lower[-1]",
    "first_tag[1] parent[0] label[0] last_tag[0]",
    "size[0] label[0] parent[0] after[0] label[-1]",
    "before[0] parent[0] side[0] label[0]",
    "parent[0] tag[0] lower[0] side[0]",
    "parent[0] label[0] first_lower[0] last_lower[0]",
    "parent[0] head_tag[0] head_lower[0] label[0] first_lower[0]",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--price", type=float, nargs="+", default=[1e-3], help="a share of loss")
    options = parser.parse_args()
    corpora = read_corpora("brackets", options.data).values()
    fits = [[last_fit("brackets", {"rules": CANDIDATES}, docs)] for docs, _ in corpora]
    rules = [rule.split() for rule in CANDIDATES]
    for price in options.price:
        surgeon = surgeon_for(list(map(len, rules)), fits, PENALTY)
        surgeon.prune(price, 0, may_empty=True)
        kept = [" ".join(rule[:n]) for rule, n in zip(rules, surgeon.depths, strict=True) if n > 1]
        print(price, json.dumps(kept, indent=4))


if __name__ == "__main__":
    main()

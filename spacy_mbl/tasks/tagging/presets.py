"""The tagger's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

# For a user who puts a learner in the place of the forest.
WIDER_PATTERNS = {"known_features": "dwdwfWaw", "unknown_features": "chnppdFasss"}

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {"learner": {"algorithm": "igtree"}},
    "efficiency": {
        **WIDER_PATTERNS,
        "word_trees": [
            "lower[0] word[0]",
            "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
            "band[0] lower_ambitag[0] case[0] ambitag[0]",
        ],
        "context_trees": [["tag[-1] tag[1]", "lower[0] tag[1]", "lower[0] tag[-1]"]],
        "candidates": 6,
        "cutoff": 0.03,
    },
    "accuracy": {
        **WIDER_PATTERNS,
        "word_trees": [
            "lower[0] word[0]",
            "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
            "band[0] lower_ambitag[0] case[0] ambitag[0]",
            "rare[0] shape[0] suffix2[0]",
            "rare[0] prefix1[0] prefix2[0] prefix3[0] prefix4[0]",
            "rare[0] suffix1[0] stem1[0]",
            "rare[0] suffix2[0] stem2[0]",
            "rare[0] suffix3[0] stem3[0]",
            "rare[0] relative[0] analogy[0]",
            "rare[0] length[0] case[0]",
            "ambitag[0] band[0]",
        ],
        "context_trees": [
            [
                "tag[-1] tag[-2]",
                "tag[1] tag[2]",
                "tag[-1] tag[1]",
                "lower[-1] tag[0]",
                "lower[1] tag[0]",
                "lower[0] tag[-1] tag[1]",
                "lower[0] tag[1] lower[1]",
                "lower[0] lower[-1]",
                "ambitag[0] tag[-1] tag[1]",
                "case[0] case[-1] case[1]",
                "suffix2[0] tag[-1]",
                "ambitag[1] tag[0]",
                "ambitag[-1] tag[0]",
                "lower[-2]",
                "lower[2]",
                "suffix2[-1]",
                "suffix2[1]",
            ],
            [
                "tag[0] rival[0] tag[-1] tag[1]",
                "tag[-1] tag[-2] tag[-3]",
                "tag[1] tag[2]",
                "tag[1] tag[-1]",
                "lower[0] tag[1] tag[2]",
                "lower[0] tag[-1] tag[-2]",
            ],
        ],
    },
}

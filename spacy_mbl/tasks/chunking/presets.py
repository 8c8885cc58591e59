"""The chunker's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

# Ordered by gain ratio, the second stage does worse than the first, so its order is fixed.
MBC = {
    "features": "word[-2] word[-1] word[0] word[1] tag[-2] tag[-1] tag[0] tag[1]",
    "second_features": (
        "tag[0] chunk[0] chunk[-1] chunk[1] tag[-1] tag[1] word[0] word[-2] tag[2] chunk[2]"
    ),
    "second_learner": {"algorithm": "igtree", "weighting": "order"},
}

TAG_TREES = ["tag[0] tag[-1] tag[1]", "tag[0] tag[1]", "tag[1] tag[-1]", "tag[-1]"]
LABEL_TREES = [
    "chunk[-1] runner_up[-1] lower[0]",
    "chunk[-1] runner_up[-1] lower[1] chunk[2]",
    "chunk[0] lower[0] lower[2]",
    "chunk[0] runner_up[0] chunk[-1] chunk[-2] chunk[-3]",
    "chunk[0] runner_up[0] chunk[1] chunk[2] chunk[3]",
    "chunk[0] runner_up[0] runner_up[1] lower[-1]",
    "chunk[0] runner_up[0] tag[0] tag[-2] tag[2]",
    "chunk[1] tag[0] runner_up[1] tag[-1]",
    "chunk[1] tag[0] suffix2[1] tag[3]",
    "lower[-1] lower[-2]",
    "lower[-1] tag[0] lower[0]",
    "lower[0] lower[1]",
    "lower[0] suffix2[0]",
    "lower[0] tag[0]",
    "lower[2] suffix2[1]",
    "tag[-1] runner_up[1] chunk[-2]",
    "tag[-1] runner_up[1] suffix2[0]",
    "tag[-1] shape[1] lower[-1]",
    "tag[0] chunk[-1] chunk[-3]",
    "tag[0] suffix2[0] lower[0]",
    "tag[0] suffix2[0] tag[-1]",
    "tag[0] tag[-1] tag[-2] suffix2[-1]",
    "tag[0] tag[-1] tag[-2] tag[-3]",
    "tag[0] tag[1] tag[2] tag[-1] tag[-2]",
    "tag[0] tag[1] tag[2] tag[3] tag[4]",
    "tag[1] chunk[2]",
    "tag[1] chunk[3] lower[0]",
    "tag[1] lower[1]",
    "tag[1] suffix3[0]",
]

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**MBC, "scheme": "IOB1", "learner": {"algorithm": "igtree"}, "usual_case": False},
    "efficiency": {
        **MBC,
        "scheme": "IOBES",
        "trees": [
            TAG_TREES,
            [
                "tag[0] tag[1] lower[0]",
                "lower[-1] tag[0]",
                "tag[0] tag[1] tag[2]",
                "tag[0] tag[-1] tag[-2]",
            ],
        ],
        "candidates": 4,
        "min_runner_up": 0.05,
    },
    "accuracy": {
        **MBC,
        "scheme": "IOBES",
        "trees": [
            TAG_TREES,
            [
                "lower[-1] lower[1]",
                "lower[-1] tag[0]",
                "lower[-2] tag[-1] tag[0]",
                "lower[0] tag[-1] tag[1]",
                "lower[0] tag[1] tag[2]",
                "lower[1] tag[2] tag[0]",
                "prefix3[0] tag[0]",
                "suffix3[-1] tag[0]",
                "suffix3[0] tag[1]",
                "tag[0] case[0] case[1] case[-1]",
                "tag[0] lower[-1] tag[1]",
                "tag[0] tag[-1] tag[-2]",
                "tag[0] tag[1] lower[0]",
                "tag[0] tag[1] lower[1]",
                "tag[0] tag[1] tag[2]",
            ],
            LABEL_TREES,
            LABEL_TREES,
            LABEL_TREES,
        ],
        "counted": ["IOBES", "IOBES", "IOBES", "IOB2", "IOE2"],
        "candidates": 16,
        "smoothing": 4.0,
        "groups": 8,
        "min_runner_up": 0.002,
    },
}


# What an encoder adds to each stage. scripts/presets/compare_encoder_settings.py shows the gain.
ENCODER_TREES = [
    [
        "neighbour[0] neighbour_share[0] neighbour_runner_up[0]",
        "neighbour[0] tag[0]",
        "neighbour[-1] neighbour_share[-1] tag[0]",
        "neighbour[1] neighbour_share[1] tag[0]",
    ],
    ["neighbour[0] neighbour_runner_up[0] neighbour_share[0]", "neighbour[0] lower[0]"],
    ["chunk[0] neighbour[0] neighbour_share[0]", "neighbour[-1] neighbour[1] neighbour[0]"],
]

"""The bracket predictor's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

WINDOW = {"features": "tag[0] tag[-1] tag[1] tag[-2] word[0] word[-1]"}
LABEL_TREES = [
    "label[0] label[-1] label[1] label[2] label[-2]",
    "label[0] label[1] label[2]",
    "label[0] label[-1] label[-2]",
    "label[1] label[-1]",
]

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**WINDOW, "learner": {"algorithm": "igtree"}},
    "efficiency": {
        **WINDOW,
        "trees": [
            LABEL_TREES,
            [
                "label[-1] first_lower[-1]",
                "label[0] after[0] label[1] before[0]",
                "label[0] label[-1] label[-2] label[-3] label[-4]",
                "label[0] label[1] label[2] label[3] label[4]",
                "label[0] lower[0]",
                "label[1] lower[1]",
            ],
        ],
        "candidates": 6,
        "doubt": 0.02,
    },
    "accuracy": {
        **WINDOW,
        "trees": [
            LABEL_TREES,
            [
                "label[-1] first_lower[-1]",
                "label[0] after[0] label[1] before[0]",
                "label[0] label[-1] label[-2] label[-3] label[-4]",
                "label[0] label[1] label[2] label[3] label[4]",
                "label[0] label[1] tag[1] tag[0] label[2]",
                "label[0] lower[0]",
                "label[1] lower[1] tag[0]",
            ],
            [
                "chunk[0] chunk[-1] chunk[1]",
                "chunk[0] chunk[1] chunk[2]",
                "label[-1] left[0] label[0] lower[0]",
                "label[0] chunk[-1] rival[-1] chunk[0]",
                "label[0] chunk[1] rival[1] chunk[0]",
                "label[0] first_lower[1]",
                "label[0] height[-1] height[1] chunk[1] before[0]",
                "label[0] height[0] label[1] height[1]",
                "label[0] label[-1] lower[-1]",
                "label[0] label[1] label[2] lower[0]",
                "label[0] label[1] label[2] lower[2]",
                "label[0] label[1] tag[1] tag[0] label[2]",
                "label[0] rival[-1] label[-1] label[1] chunk[-2]",
            ],
        ],
    },
}

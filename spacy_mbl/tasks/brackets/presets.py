"""The bracket predictor's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

WINDOW = {"features": "tag[-2] tag[-1] tag[0] tag[1] tag[2] word[-1] word[0]"}

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**WINDOW, "learner": {"algorithm": "ib1"}, "usual_case": False},
    "efficiency": {
        **WINDOW,
        "trees": [
            ["label[0] label[1] label[-1]"],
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
        "min_runner_up": 0.03,
    },
    "accuracy": {
        **WINDOW,
        "trees": [
            ["label[0] label[1] label[-1] label[2]"],
            [
                "label[-1] first_lower[-1]",
                "label[0] after[0] label[1] before[0]",
                "label[0] label[-1] label[-2] label[-3] label[-4]",
                "label[0] label[1] label[2] label[3] label[4]",
                "label[0] label[1] tag[1] tag[0] label[2]",
                "label[0] lower[0]",
                "label[1] lower[1] tag[0]",
                "label[1] label[-1]",
            ],
            [
                "chunk[0] chunk[-1] chunk[1]",
                "chunk[0] chunk[1] chunk[2]",
                "label[-1] left[0] label[0] lower[0]",
                "label[0] chunk[-1] runner_up[-1] chunk[0]",
                "label[0] chunk[1] runner_up[1] chunk[0]",
                "label[0] first_lower[1]",
                "label[0] height[-1] height[1] chunk[1] before[0]",
                "label[0] height[0] label[1] height[1]",
                "label[0] label[-1] lower[-1]",
                "label[0] label[1] label[2] lower[0]",
                "label[0] label[1] label[2] lower[2]",
                "label[0] label[1] tag[1] tag[0] label[2]",
                "label[0] runner_up[-1] label[-1] label[1] chunk[-2]",
                "label[0] label[-1] label[1] label[-2]",
            ],
        ],
        "min_runner_up": 0.01,
        "smoothing": 4.0,
        "groups": 8,
        "price": 1e-4,
        "beam": 5,
        # From scripts/presets/choose_rules.py with `--price 5e-4`.
        "rules": [
            "label[1] parent[0] label[0] tag[0] lower[0]",
            "label[0] parent[0] side[0] head_label[0] head_tag[0] head_lower[0]",
            "right[0] label[0] parent[0]",
            "first_tag[0] label[0] parent[0] side[0]",
            "tag[0] label[0] parent[0] side[0] head_tag[0] head_lower[0]",
            "first_lower[0] label[0] parent[0] side[0] head_tag[0] head_lower[0]",
            "size[0] label[0] parent[0] after[0] label[-1]",
            "before[0] parent[0] side[0] label[0]",
            "parent[0] tag[0]",
            "parent[0] label[0] first_lower[0] last_lower[0]",
            "parent[0] head_tag[0] head_lower[0]",
        ],
    },
}


# What an encoder adds to each stage. scripts/presets/compare_encoder_settings.py shows the gain.
ENCODER_TREES = [
    [],
    [
        "label[0] last_neighbour[0] last_neighbour[-1]",
        "label[0] last_neighbour_closes[0] label[1]",
        "label[0] last_neighbour_closes[-1] label[-1]",
        "label[0] last_neighbour_joint[0] last_neighbour_joint[-1]",
        "label[0] last_neighbour_ends[0] last_neighbour_ends_share[0]",
        "label[0] last_neighbour_starts[-1] last_neighbour_starts_share[-1]",
        "last_neighbour[0] last_neighbour_share[0] label[0]",
        "last_neighbour[-1] last_neighbour_share[-1] label[0]",
        "last_neighbour_closes[0] last_neighbour_closes_share[0] height[0]",
    ],
    [
        "chunk[0] last_neighbour[0] last_neighbour_runner_up[0]",
        "chunk[0] last_neighbour[-1] last_neighbour_runner_up[-1]",
        "chunk[0] last_neighbour[1]",
    ],
]

"""The tagger's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

# For a user who puts a learner in the place of the forest.
WIDER_PATTERNS = {"known_features": "dwdwfWaw", "unknown_features": "chnppdFasss"}

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {
        "learner": {"algorithm": "igtree"},
        "open_class": "auto",
        "numbers_unknown": True,
        "usual_case": False,
    },
    "efficiency": {
        **WIDER_PATTERNS,
        "word_trees": ["lower[0]", "ambitag[0] capital[0] last1[0] last2[0] last3[0]"],
        "context_trees": [
            [
                "lower[0] tag[1]",
                "lower[0] tag[-1]",
                "tag[-1] lower[-1]",
                "tag[1] tag[-1]",
            ]
        ],
        "candidates": 6,
        "cutoff": 0.03,
    },
    "accuracy": {
        **WIDER_PATTERNS,
        "word_trees": [
            "lower[0] word[0]",
            "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
            "lower_ambitag[0] case[0]",
            "rare[0] case[0] prefix3[0]",
            "rare[0] case[0] suffix1[0] suffix2[0] length[0]",
            "rare[0] length[0]",
            "rare[0] relative[0] analogy[0]",
            "shape[0]",
            "stem1[0] ambitag[0]",
            "stem1[0] first1[0]",
            "suffix1[0] analogy[0]",
            "suffix1[0] last3[0] shape[0]",
            "suffix3[0] prefix2[0]",
            "suffix4[0]",
        ],
        "candidates": 32,
        "price": 1e-4,
        "context_trees": [
            [
                "case[0] case[-1] tag[-2]",
                "case[0] lower[-2]",
                "case[0] tag[-1] tag[0]",
                "case[1]",
                "lower[0] lower[-1]",
                "lower[0] suffix1[1]",
                "runner_up[1] lower[2]",
                "shape[1] suffix2[0] tag[1]",
                "suffix1[-1] case[-2] suffix2[-1]",
                "suffix1[1]",
                "suffix2[0] tag[-1]",
                "tag[-1] lower[-1] case[0]",
                "tag[-1] runner_up[-1] lower[0]",
                "tag[-2] tag[-1] tag[-3]",
                "tag[-2] tag[1] tag[-1]",
                "tag[0] ambitag[1]",
                "tag[0] case[0] ambitag[-1]",
                "tag[1] lower[0]",
                "tag[1] lower[1]",
                "tag[1] shape[0] ambitag[-1]",
                "tag[1] tag[2]",
            ],
            [
                "ambitag[-1] tag[-3]",
                "case[2]",
                "lower[0] tag[1] lower[1]",
                "tag[-1] runner_up[0]",
                "tag[-1] suffix3[-1]",
                "tag[-1] word[0] tag[-2]",
                "tag[1] tag[-1]",
                "tag[1] tag[2]",
            ],
        ],
    },
}


# The word trees of the HMM, and of the network.
SUFFIX_TREES = [
    "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
    "lower[0]",
    "rare[0] shape[0]",
]
AFFIX_TREES = [
    "lower[0] word[0]",
    "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0]",
    "rare[0] shape[0]",
    "rare[0] case[0] prefix2[0] prefix3[0]",
]


# scripts/presets/compare_joint_stages.py shows what each of these stages adds.
_WORD, (_CONTEXT, _SECOND_CONTEXT) = (
    PRESETS["accuracy"][key] for key in ("word_trees", "context_trees")
)
PRESETS["accuracy"]["joint_stages"] = [
    {
        "label": "all",
        "trees": [
            *_WORD,
            "suffix2[0] suffix3[0] suffix4[0] suffix5[0] suffix6[0] suffix7[0]",
            "analogy[0] relative[0]",
        ],
    },
    {"label": "POS", "trees": [*_WORD, "prefix2[0] prefix3[0] prefix4[0] prefix5[0] prefix6[0]"]},
    {
        "label": "Case Number",
        "trees": [
            "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
            "lower[0]",
            "rare[0] case[0] prefix3[0] prefix4[0] prefix5[0] prefix6[0]",
            "rare[0] relative[0] analogy[0]",
            "stem1[0] ambitag[0]",
            "lower_ambitag[0] case[0]",
            "shape[0]",
        ],
    },
    {"label": "all", "trees": _CONTEXT},
    {"label": "POS", "trees": _CONTEXT},
    {
        "label": "Case Number",
        "trees": [
            "tag[-1] pos[-1] pos[0]",
            "tag[1] pos[1] pos[0]",
            "pos[0] pos[-1] tag[-1] tag[-2]",
            "pos[0] pos[1] tag[1] tag[2]",
            "lower[-1]",
            "pos[0] lower[-2]",
            "pos[-1] pos[1]",
            "pos[1] pos[2]",
            "lower[1]",
        ],
    },
    {
        "label": "TAG",
        "trees": [
            *_SECOND_CONTEXT,
            "pos[-1] pos[1]",
            "pos[1] pos[2] lower[1]",
            "lower[-1]",
            "lower[0] pos[1] pos[-1]",
            "pos[0] tag[-1]",
            "pos[0] tag[1]",
            "pos[-1] tag[-2]",
        ],
    },
]
# From scripts/presets/choose_trees.py with `--start accuracy --price 4e-3`.
PRESETS["efficiency"]["joint_stages"] = [
    {
        "label": "all",
        "trees": [
            *_WORD[:3],
            "analogy[0]",
            "rare[0] length[0]",
            "stem1[0] first1[0]",
        ],
    },
    {
        "label": "all",
        "trees": [
            "lower[0] suffix1[1]",
            "tag[-1] lower[-1]",
            "tag[-2] tag[-1]",
            "tag[0] ambitag[1]",
            "tag[1] lower[1]",
        ],
    },
]


# What an encoder adds to the context trees, and static vectors to the word trees.
ENCODER_TREES = [
    "neighbour[0] neighbour_share[0] neighbour_runner_up[0]",
    "neighbour[0] lower[0]",
    "neighbour[-1] neighbour[1]",
]
SIMILAR_TREES = [
    "rare[0] similar[0] similar_share[0] similar_runner_up[0]",
    "similar[0] case[0] suffix1[0]",
]

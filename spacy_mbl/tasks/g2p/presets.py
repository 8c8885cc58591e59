"""The converter's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

TREETALK = {"features": " ".join(f"letter[{offset}]" for offset in range(-3, 4))}
NEAREST = "letter[0] letter[1] letter[-1]"
WHOLE_WORDS = {"clitics": True, "acronyms": True}

HOMOGRAPH_TREES = [
    "lower[0] tag[0] tag[-1]",
    "lower[0] tag[-1] lower[-1]",
    "lower[0] tag[1] lower[1]",
    "lower[0] lower[-1]",
    "lower[0] lower[1]",
    "lower[0] lower[-2]",
    "lower[0] lower[2]",
    "lower[0] case[0] tag[-1]",
]
HOMOGRAPH_TAG_TREES = [
    "tag[0] tag[-1] tag[1]",
    "tag[-1] tag[-2]",
    "tag[1] tag[2]",
    "lower[-1] tag[0]",
    "lower[1] tag[0]",
    "lower[-1] lower[-2]",
    "case[0] tag[-1]",
]

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**TREETALK, "learner": {"algorithm": "igtree"}, "acronyms": True},
    "efficiency": {
        **TREETALK,
        **WHOLE_WORDS,
        "trees": [
            [NEAREST],
            [
                "letter[0] letter[1] letter[-1] letter[2] letter[-2]",
                "letter[0] letter[1] letter[2] letter[3]",
                "letter[0] after[0] before[0] vowel[1]",
            ],
        ],
        "candidates": 5,
        "min_runner_up": 0.03,
    },
    "accuracy": {
        **TREETALK,
        **WHOLE_WORDS,
        "trees": [
            [NEAREST, "letter[0] letter[-1]"],
            [
                "letter[0] after[0] before[0] vowel[1] vowel[2] vowel[-1]",
                "letter[0] before[0] letter[1] letter[2] letter[3]",
                "letter[0] length[0]",
                "letter[0] letter[-1] letter[-2] letter[-3] letter[-4] length[0]",
                "letter[0] letter[-1] letter[1] letter[-2] letter[2] letter[-3]",
                "letter[0] letter[1] letter[-1] letter[2] letter[-2] letter[3]",
                "letter[0] letter[1] letter[2] letter[3] letter[4]",
                "letter[0] suffix2[0] after[0] next_vowel[0] letter[-1]",
                "letter[0] vowel[-1] letter[1] suffix2[0] vowel[-2]",
                "letter[0] vowel[1] vowel[2] letter[3] letter[4]",
                "letter[1] letter[2] vowel[3] letter[4]",
                "letter[1] prefix2[0] last_vowel[0] prefix3[0] after[0]",
                "letter[0] start_part[0] start_part_reach[0] start_part_rest[0]",
                "letter[0] end_part[0] end_part_reach[0] end_part_rest[0]",
                "letter[0] start_kin[0] start_kin_reach[0] start_kin_rest[0]",
                "letter[0] end_kin[0] end_kin_reach[0] end_kin_rest[0]",
                "start_part[0] start_part_size[0] suffix2[0]",
                "end_part[0] end_part_size[0] start_part_size[0]",
                "start_kin[0] start_kin_size[0] end_kin[0]",
                "end_kin[0] end_kin_size[0]",
                "letter[0] start_part_reach[0] end_part_reach[0] letter[1]",
                "letter[0] start_part_reach[-1] end_part_reach[1] letter[-1]",
                "letter[0] letter[1] vowel[2] vowel[3] before[0]",
                "letter[0] after[0] suffix1[0] suffix3[0] suffix4[0]",
                "letter[0] letter[2] letter[3]",
                "letter[0] letter[-2] letter[-3]",
            ],
        ],
        "candidates": 14,
        "kneser_ney": True,
        "ngrams": {
            "pairs": 5,
            "pairs_backward": 6,
            "phonemes": 4,
            "rhythm_backward": 8,
            "stress": 6,
            "vowels_backward": 4,
        },
    },
}

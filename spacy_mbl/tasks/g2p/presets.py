"""The pronunciation's presets. choose_trees and choose_ngrams, two scripts, chose `accuracy`."""

from typing import Any

TREETALK = {"features": " ".join(f"letter[{offset}]" for offset in range(-3, 4))}
WHOLE_WORDS = {"kneser_ney": True, "clitics": True, "acronyms": True}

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
        "trees": [["letter[0] letter[-1] letter[1] before[0] letter[-2]"]],
        "candidates": 5,
        "ngrams": {"pairs_backward": 5, "stress_backward": 5},
        "hypotheses": 3,
        "guided": True,
    },
    "accuracy": {
        **TREETALK,
        **WHOLE_WORDS,
        "trees": [
            ["letter[0] letter[1] letter[-1]", "letter[0] letter[-1]"],
            [
                "end_kin[0] end_kin_size[0]",
                "letter[0] after[0] suffix1[0] suffix3[0] before[0]",
                "letter[0] before[0] letter[1] letter[2] letter[3]",
                "letter[0] end_kin[0] end_kin_reach[0] end_kin_rest[0]",
                "letter[0] length[0] suffix2[0] last_vowel[0]",
                "letter[0] letter[-1] letter[-2] letter[-3] letter[-4] length[0]",
                "letter[0] letter[-1] letter[1] letter[-2] letter[2]",
                "letter[0] letter[-1] letter[1] start_kin[0]",
                "letter[0] letter[1] letter[-1] start_part_reach[-1] end_kin[0]",
                "letter[0] letter[1] start_kin_size[0] letter[-3]",
                "letter[0] letter[1] vowel[2] start_kin_size[0]",
                "letter[0] start_kin[0] start_kin_reach[0] letter[1] letter[-1]",
                "letter[0] suffix2[0] after[0] next_vowel[0] end_kin[0]",
                "letter[0] vowel[-1] letter[1] letter[3] end_kin_size[0]",
                "letter[0] vowel[1] vowel[2] letter[3] letter[4]",
                "letter[1] letter[2] vowel[3] letter[4]",
                "letter[2]",
                "start_kin[0] start_kin_size[0] after[0] letter[2]",
                "start_part[0]",
                "vowel[3] before[0]",
            ],
            [
                "letter[0] phonemes[1] phonemes[-1]",
                "phonemes[0] phonemes[1] phonemes[2]",
                "phonemes[0] phonemes[-1] phonemes[-2]",
                "phonemes[0] runner_up[0] runner_up[1]",
            ],
        ],
        "candidates": 14,
        "min_runner_up": 0.005,
        "ngrams": {
            "nuclei_backward": 2,
            "phonemes_backward": 6,
            "shape": 6,
            "stress_backward": 6,
            "unstressed_backward": 5,
            "vowels_backward": 4,
        },
        "hypotheses": 10,
    },
}

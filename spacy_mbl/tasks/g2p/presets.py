"""The converter's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

TREETALK = {"features": " ".join(f"letter[{offset}]" for offset in range(-3, 4))}
NEAREST = "letter[0] letter[1] letter[-1]"

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**TREETALK, "learner": {"algorithm": "igtree"}},
    "efficiency": {
        **TREETALK,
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
            ],
        ],
        "candidates": 14,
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

"""The converter's presets. docs/architecture.md tells how the trees were chosen."""

from typing import Any

TREETALK = {"features": " ".join(f"letter[{offset}]" for offset in range(-3, 4))}

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {**TREETALK, "learner": {"algorithm": "igtree"}},
    "efficiency": {
        **TREETALK,
        "trees": [
            [
                "letter[0] letter[1] letter[-1] letter[2] letter[-2] letter[3]",
                "letter[0] letter[1] letter[2] letter[3] letter[4]",
                "letter[0] letter[-1] letter[-2] letter[-3] letter[-4]",
            ]
        ],
        "candidates": 4,
    },
    "accuracy": {
        **TREETALK,
        "trees": [
            [
                "letter[0] letter[1] letter[-1] letter[2] letter[-2] letter[3]",
                "letter[0] letter[1] letter[2] letter[3] letter[4]",
                "letter[0] letter[-1] letter[-2] letter[-3] letter[-4] length[0]",
                "letter[0] after[0] before[0] vowel[1] vowel[2] vowel[-1]",
                "letter[0] suffix2[0] after[0] next_vowel[0] letter[-1]",
                "letter[1] prefix2[0] last_vowel[0] prefix3[0] after[0]",
                "letter[1] letter[2] vowel[3] letter[4]",
                "letter[0] vowel[-1] letter[1] suffix2[0] vowel[-2]",
                "letter[0] vowel[1] vowel[2] letter[3] letter[4]",
                "letter[0] letter[-1] letter[1] letter[-2] letter[2] letter[-3]",
                "letter[0] before[0] letter[1] letter[2] letter[3]",
                "letter[0] length[0]",
            ]
        ],
        "ngrams": {"pairs": 6, "pairs_backward": 6, "phonemes": 4, "stress": 7},
    },
}

"""The settings of `mbl_relax_tagger`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spacy_mbl.io.settings import setting
from spacy_mbl.io.source import Source
from spacy_mbl.tasks.tagging.constraints.parsing import RuleFile
from spacy_mbl.tasks.tagging.settings import CandidateSettings

PRESETS: dict[str, dict[str, Any]] = {
    "accuracy": {"classes": 100, "context_words": 100, "prune": False},
    "paper": {"guess": False, "anchor": 0.0, "iterations": 3, "usual_case": False},
}


@dataclass(frozen=True)
class RelaxSettings(CandidateSettings):
    """The constraint tagger's settings. A model keeps each of their files as its name and text."""

    PRESETS = PRESETS

    preset: str = setting("accuracy", choices=tuple(PRESETS), stored=False)
    """It fills in the settings that you leave open."""
    guess: bool = setting(True)
    """Let a known word take tags that it never had. With `false` it has just those of training, and
    a word that only your lexicon knows has its listed tags with equal weights."""
    rules: list[str] | str = setting([])
    """A rule file, or a list of them."""
    lexicon: str | None = setting(None)
    """Your lexicon's file."""
    rule_texts: Sequence[Sequence[str]] = ()
    lexicon_text: Sequence[str] = ("", "")
    classes: int = setting(40, 0, tuned=True)
    """The ambiguity classes that get a tree."""
    context_words: int = setting(0, 0, 10_000, tuned=True)
    """The commonest words, which the trees may ask for beside the focus."""
    prune: bool = setting(True)
    """Prune the trees, which halves the constraints and costs a little accuracy."""
    constraints: str = setting("TCH", run_time=True, tuned=("TCH", "BTCH", "BCH", "TH"))
    """Any of B (bigrams), T (trigrams), C (learned constraints) and H (your rules). With `""`, each
    word gets its likeliest tag."""
    rule_scale: float = setting(0.7, 0, 100, run_time=True, tuned=True)
    """The weight of rules against n-grams."""
    anchor: float = setting(1.2, 0, 100, run_time=True, tuned=True)
    """The pull back to a word's own tags."""
    step: float = setting(0.6, 0, 100, run_time=True)
    """How far one iteration moves."""
    tolerance: float = setting(0.02, 0, 100, run_time=True)
    """The support at which it stops."""
    iterations: int = setting(40, 0, 10_000, run_time=True)
    """The most per sentence."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if set(self.constraints) - set("BTCH"):
            raise ValueError(
                f"constraints is {self.constraints!r}, but may only have the letters B, T, C and H."
            )

    def with_files(self) -> "RelaxSettings":
        paths = [self.rules] if isinstance(self.rules, str) else self.rules
        texts = [read_file(path) for path in paths]
        for text in texts:
            RuleFile(*text)  # so that a mistake shows before training
        lexicon = self.lexicon_text if self.lexicon is None else read_file(self.lexicon)
        texts = [*self.rule_texts, *texts]
        return replace(self, rules=[], lexicon=None, rule_texts=texts, lexicon_text=lexicon)


def read_file(path: str | Path) -> Sequence[str]:
    """Return a file's name and text."""
    return str(path), "".join(f"{line}\n" for _, line in Source(Path(path)).lines())

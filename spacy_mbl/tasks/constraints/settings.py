"""The settings of `mbl_relax_tagger`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spacy_mbl.core.options import check_count, check_number
from spacy_mbl.core.source import Source
from spacy_mbl.tasks.constraints.parsing import RuleFile
from spacy_mbl.tasks.constraints.relaxation import Relaxation
from spacy_mbl.tasks.tagging.lexical import LexicalSettings
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.presets import PRESETS
from spacy_mbl.tasks.windows import Windows


@dataclass(frozen=True)
class RelaxSettings(LexicalSettings):
    """docs/relax.md describes each."""

    RUN_TIME = ("constraints", "rule_scale", "anchor", "step", "tolerance", "iterations")

    word_trees: Sequence[str] = tuple(PRESETS["accuracy"]["word_trees"])
    classes: int = 40
    rules: Sequence[str] = ()
    lexicon: str | None = None
    # The names and contents of those files.
    rule_texts: Sequence[Sequence[str]] = ()
    lexicon_text: Sequence[str] = ("", "")

    constraints: str = "TCH"
    rule_scale: float = 0.7
    anchor: float = 1.2
    step: float = 0.6
    tolerance: float = 0.02
    iterations: int = 40

    def __post_init__(self) -> None:
        super().__post_init__()
        if set(self.constraints) - set("BTCH"):
            raise ValueError(
                f"constraints is {self.constraints!r}, but may only have the letters B, T, C and H."
            )
        check_count("classes", self.classes, 0)
        check_count("iterations", self.iterations, 0, 10_000)
        for name in ("rule_scale", "anchor", "step", "tolerance"):
            check_number(name, getattr(self, name), 0, 100)

    def with_files(self) -> "RelaxSettings":
        paths = [self.rules] if isinstance(self.rules, str) else self.rules
        texts = [read_file(path) for path in paths]
        for text in texts:
            RuleFile(*text)  # so that a mistake shows before training
        lexicon = self.lexicon_text if self.lexicon is None else read_file(self.lexicon)
        return replace(
            self,
            rules=(),
            lexicon=None,
            rule_texts=[*self.rule_texts, *texts],
            lexicon_text=lexicon,
        )

    def model(self, windows: Windows[str], lexicon: Lexicon) -> Relaxation:
        return Relaxation(self, windows, lexicon)


def read_file(path: str | Path) -> tuple[str, str]:
    return str(path), "".join(f"{line}\n" for _, line in Source(Path(path)).lines())

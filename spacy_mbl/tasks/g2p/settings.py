"""The converter's settings."""

from dataclasses import dataclass

from spacy_mbl.features.settings import StackSettings
from spacy_mbl.io.settings import check_choice, check_count, setting
from spacy_mbl.tasks.g2p import presets
from spacy_mbl.tasks.g2p.writing import BACKWARD, VIEWS


@dataclass(frozen=True)
class G2PSettings(StackSettings):
    """The settings of `mbl_g2p`. Behind its forest, n-grams may choose among whole words."""

    PRESETS = presets.PRESETS
    LABEL_COLUMN = "phonemes"

    ngrams: dict[str, int] = setting({}, method="forest")
    """The order of each [model of whole words](#models-of-whole-words), by name."""
    hypotheses: int = setting(12, 2, 1000, method="forest")
    """How many labellings of a word those models choose from."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, n in self.ngrams.items():
            check_choice("A name in ngrams", name, [*VIEWS, *(view + BACKWARD for view in VIEWS)])
            check_count(f"ngrams.{name}", n, 2, 20)

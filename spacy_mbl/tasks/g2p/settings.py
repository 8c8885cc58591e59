"""The converter's settings."""

from dataclasses import dataclass

from spacy_mbl.features.settings import StackSettings
from spacy_mbl.features.templates import check_stages
from spacy_mbl.io.settings import check_choice, check_count, setting
from spacy_mbl.tasks.g2p import presets
from spacy_mbl.tasks.g2p.views import BACKWARD, VIEWS


@dataclass(frozen=True)
class G2PSettings(StackSettings):
    """The settings of `mbl_g2p`. Behind its forest, n-grams may choose among whole words."""

    PRESETS = presets.PRESETS
    LABEL_COLUMN = "phonemes"

    ngrams: dict[str, int] = setting({}, method="forest")
    """The order of each [model of whole words](#models-of-whole-words), by name."""
    hypotheses: int = setting(12, 2, 1000, method="forest", tuned=True)
    """How many labellings of a word those models choose from."""
    guided: bool = setting(False, method="forest")
    """The models that read backwards take part in the search for those labellings."""
    kneser_ney: bool = setting(False, method="forest")
    """Smooth those models by Kneser and Ney's method, in place of Witten and Bell's."""
    clitics: bool = setting(False)
    """Sound an unlisted word as host and [clitic](speech.md#written-words), even in one token."""
    acronyms: bool = setting(False)
    """Learn which words in capitals are [spelled out](speech.md#acronyms)."""
    homograph_trees: list[str] = setting(presets.HOMOGRAPH_TREES)
    """Templates over words and tags that count a [homograph's](speech.md#homographs) readings."""
    homograph_tag_trees: list[str] = setting(presets.HOMOGRAPH_TAG_TREES)
    """Templates that count each reading's usual tag, for all homographs together."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages([self.homograph_trees, self.homograph_tag_trees], ())
        for name, n in self.ngrams.items():
            check_choice("A name in ngrams", name, [*VIEWS, *(view + BACKWARD for view in VIEWS)])
            check_count(f"ngrams.{name}", n, 2, 20)

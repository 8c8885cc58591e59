"""The declaration of `mbl_g2p`."""

from dataclasses import dataclass

from spacy_mbl.io.settings import setting
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import TAG_ATTRS, LabelOptions
from spacy_mbl.tasks.g2p.settings import G2PSettings

MAX_N_BEST = 100


@dataclass(frozen=True)
class G2POptions(LabelOptions):
    """What `mbl_g2p` reads and writes."""

    stress: bool = setting(True)
    """Keep stress marks."""
    n_best: int = setting(1, 1, MAX_N_BEST)
    """The most alternatives per token."""
    lang: str | None = setting(None)
    """The language in which numbers and signs are read. By default it is the pipeline's."""
    verbalizer: str | None = setting(None)
    """The name of [your own function](speech.md#your-own-words) from written text to words."""
    tag_attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute that has the tags by which homographs are read."""


make_g2p = declare(
    Declaration(
        "mbl_g2p",
        G2POptions,
        G2PSettings,
        component=f"{__package__}.component:MemoryG2P",
        scorer=f"{__package__}.scoring:PronunciationScorer",
        planner=f"{__package__}.planning:add_g2p",
        position=60,
    ),
    scores=["g2p_acc", "g2p_wer", "g2p_per"],
    assigns=["token._.phonemes"],
)

"""The declarations of the taggers, which differ in their settings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from spacy.pipeline import Pipe

from spacy_mbl.io.settings import Settings, setting
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import TAG_ATTRS, EncoderOptions
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NeighbourSettings,
    NetSettings,
    TaggerSettings,
)

TAG_ASSIGNS = ["token.tag", "token.pos", "token.morph"]


@dataclass(frozen=True)
class TaggerOptions(EncoderOptions):
    """What any tagger writes."""

    attr: str = setting("TAG", choices=TAG_ATTRS)
    """The attribute to learn and set. A trained model keeps to its own."""
    overwrite: bool = setting(False)
    """Replace values that a token has already. POS and MORPH follow a tag that is kept."""
    set_pos: bool = setting(True)
    """Fill POS from the tag."""
    set_morph: bool = setting(True)
    """Fill MORPH from the tag. spaCy writes MORPH slowly."""
    alternatives: int = setting(5, 1, 1000)
    """The most alternatives kept per token."""


TAGGER = Declaration(
    "mbl_tagger",
    TaggerOptions,
    TaggerSettings,
    component=f"{__package__}.component:MemoryTagger",
    scorer=f"{__package__}.scoring:TagScorer",
    planner=f"{__package__}.planning:add_tagger",
    position=10,
)


def _declare_other(name: str, settings: type[Settings], **changes: Any) -> Callable[..., Pipe]:
    """Declare a tagger that `train` does not choose by itself."""
    other = replace(TAGGER, name=name, settings=settings, planner=None, replaces=TAGGER.name)
    return declare(replace(other, **changes), scores=["tag_acc"], assigns=TAG_ASSIGNS)


make_tagger = declare(TAGGER, scores=["tag_acc"], assigns=TAG_ASSIGNS)
make_relax_tagger = _declare_other(
    "mbl_relax_tagger", RelaxSettings, component=f"{__package__}.relax:RelaxTagger"
)
make_hmm_tagger = _declare_other("mbl_hmm_tagger", HmmSettings)
make_net_tagger = _declare_other("mbl_net_tagger", NetSettings)
make_encoder_tagger = _declare_other("mbl_encoder_tagger", NeighbourSettings)

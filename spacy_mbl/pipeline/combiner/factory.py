"""The declaration of `mbl_combiner`."""

from dataclasses import dataclass

from spacy_mbl.io.settings import setting
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.tagger.factory import TAG_ASSIGNS, TaggerOptions
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings


@dataclass(frozen=True)
class CombinerOptions(TaggerOptions):
    """A voter that is a component of the same pipeline has set its own tags before the combiner."""

    overwrite: bool = setting(True)


make_combiner = declare(
    Declaration(
        "mbl_combiner",
        CombinerOptions,
        CombinerSettings,
        component=f"{__package__}.component:MemoryCombiner",
        scorer=f"{__package__}.scoring:VoterScorer",
        planner=f"{__package__}.planning:add_combiner",
        position=9,
        replaces="mbl_tagger",
    ),
    scores=["tag_acc"],
    assigns=TAG_ASSIGNS,
)

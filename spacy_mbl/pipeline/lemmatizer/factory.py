"""The declaration of `mbl_lemmatizer`."""

from dataclasses import dataclass

from spacy_mbl.io.settings import setting
from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import LabelOptions
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings


@dataclass(frozen=True)
class LemmatizerOptions(LabelOptions):
    """What `mbl_lemmatizer` writes."""

    overwrite: bool = setting(False)
    """Replace lemmas that tokens have already."""


make_lemmatizer = declare(
    Declaration(
        "mbl_lemmatizer",
        LemmatizerOptions,
        LemmatizerSettings,
        component=f"{__package__}.component:MemoryLemmatizer",
        scorer=f"{__package__}.scoring:LemmaScorer",
        planner=f"{__package__}.planning:add_lemmatizer",
        position=20,
    ),
    scores=["lemma_acc"],
    assigns=["token.lemma"],
)

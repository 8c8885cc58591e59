"""The declaration of `mbl_parser`."""

from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import EncoderOptions
from spacy_mbl.tasks.parsing.settings import ParserSettings

make_parser = declare(
    Declaration(
        "mbl_parser",
        EncoderOptions,
        ParserSettings,
        component=f"{__package__}.component:MemoryParser",
        scorer=f"{__package__}.scoring:ArcScorer",
        planner=f"{__package__}.planning:add_parser",
        position=25,
    ),
    scores=["dep_las", "dep_uas"],
    assigns=["token.dep", "token.head", "token.is_sent_start", "doc.sents"],
)

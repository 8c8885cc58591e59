"""The declaration of `mbl_brackets`."""

from spacy_mbl.pipeline.base.declaring import Declaration, declare
from spacy_mbl.pipeline.base.options import SpanOptions
from spacy_mbl.tasks.brackets.settings import BracketSettings

make_brackets = declare(
    Declaration(
        "mbl_brackets",
        SpanOptions,
        BracketSettings,
        component=f"{__package__}.component:MemoryBrackets",
        scorer=f"{__package__}.scoring:BracketScorer",
        planner=f"{__package__}.planning:add_brackets",
        position=50,
    ),
    scores=["brackets_f", "brackets_p", "brackets_r"],
    requires=["token.tag"],
    assigns=["doc.spans", "token.is_sent_start"],
)

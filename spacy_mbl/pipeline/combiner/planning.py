"""When `train` adds a combiner, and with what voters."""

from spacy_mbl.pipeline.base.planning import Plan
from spacy_mbl.pipeline.tagger.planning import tagged_corpora, take_tags
from spacy_mbl.tasks.tagging.combining.settings import ENCODER_VOTERS


def add_combiner(plan: Plan) -> None:
    """Add a combiner of the forest and the neighbours in the tagger's place, if there is an
    encoder."""
    if plan.encoder is not None and (able := tagged_corpora(plan)):
        voters = ENCODER_VOTERS | {"forest": ENCODER_VOTERS["forest"] | {"preset": plan.preset}}
        settings = {**take_tags(plan, able[0]), "voters": voters, **plan.take_encoder()}
        plan.add("mbl_combiner", settings, able)

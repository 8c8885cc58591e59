"""Which way of tagging some settings call for."""

from typing import Any

from spacy_mbl.tasks.tagging.constraints.relaxation import Relaxation
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.models.base import TaggingModel
from spacy_mbl.tasks.tagging.models.forest import ForestTagging
from spacy_mbl.tasks.tagging.models.hmm import Hmm
from spacy_mbl.tasks.tagging.models.joint import JointTagging
from spacy_mbl.tasks.tagging.models.mbt import Mbt
from spacy_mbl.tasks.tagging.models.neighbours import NeighbourTagging
from spacy_mbl.tasks.tagging.models.net import Net
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NeighbourSettings,
    NetSettings,
    TaggerSettings,
    TaggingSettings,
)

_METHODS: dict[type[TaggingSettings], type[TaggingModel[Any]]] = {
    HmmSettings: Hmm,
    NeighbourSettings: NeighbourTagging,
    NetSettings: Net,
    RelaxSettings: Relaxation,
}


def method_of(settings: TaggingSettings) -> type[TaggingModel[Any]]:
    if not isinstance(settings, TaggerSettings):
        return _METHODS[type(settings)]
    if settings.learner is not None:
        return Mbt
    return JointTagging if settings.joint else ForestTagging

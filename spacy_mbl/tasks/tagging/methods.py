"""Which way of tagging some settings call for."""

from typing import Any

from spacy_mbl.tasks.tagging.constraints.relaxation import Relaxation
from spacy_mbl.tasks.tagging.constraints.settings import RelaxSettings
from spacy_mbl.tasks.tagging.forest import ForestTagging
from spacy_mbl.tasks.tagging.hmm import Hmm
from spacy_mbl.tasks.tagging.mbt import Mbt
from spacy_mbl.tasks.tagging.model import TaggingModel
from spacy_mbl.tasks.tagging.net import Net
from spacy_mbl.tasks.tagging.settings import (
    HmmSettings,
    NetSettings,
    TaggerSettings,
    TaggingSettings,
)

_METHODS: dict[type[TaggingSettings], type[TaggingModel[Any]]] = {
    TaggerSettings: ForestTagging,
    HmmSettings: Hmm,
    NetSettings: Net,
    RelaxSettings: Relaxation,
}


def method_of(settings: TaggingSettings) -> type[TaggingModel[Any]]:
    has_learner = isinstance(settings, TaggerSettings) and settings.learner is not None
    return Mbt if has_learner else _METHODS[type(settings)]

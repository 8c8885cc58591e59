"""A folder per task. Each joins features, learners and a decoder, and none imports spaCy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from spacy_mbl.io.settings import Settings
from spacy_mbl.io.state import State, Stored

if TYPE_CHECKING:  # the factories import this, and must load no kernel
    from spacy_mbl.features.encoding.word_memory import WordMemory
    from spacy_mbl.learners.held_out import HeldOutScore

SettingsType = TypeVar("SettingsType", bound=Settings)


class Task(Stored, Generic[SettingsType]):
    """A model for one job, such as chunking. It is made empty, then trained or restored."""

    held_out: Sequence["HeldOutScore"] = ()  # straight after training, if its learners give any

    def __init__(self, settings: SettingsType) -> None:
        self.settings = settings

    def word_memories(self) -> Sequence["WordMemory"]:
        """Its parts that use an encoder."""
        return ()

    def to_state(self) -> State:
        return {"settings": self.settings.to_state(), **super().to_state()}

"""A folder per task. Each joins features, learners and a decoder, and none imports spaCy."""

from typing import Generic, TypeVar

from spacy_mbl.io.settings import Settings
from spacy_mbl.io.state import State, Stored

SettingsType = TypeVar("SettingsType", bound=Settings)


class Task(Stored, Generic[SettingsType]):
    """A model for one job, such as chunking. It is made empty, then trained or restored."""

    def __init__(self, settings: SettingsType) -> None:
        self.settings = settings

    def to_state(self) -> State:
        return {"settings": self.settings.to_state(), **super().to_state()}

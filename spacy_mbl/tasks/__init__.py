"""A folder per task. Each joins features, learners and a decoder, and none imports spaCy."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from spacy_mbl.io.settings import Settings
from spacy_mbl.io.state import State, Stored

if TYPE_CHECKING:  # the components' declarations import this, and must load no kernel
    from spacy_mbl.features.encoding.word_memory import WordMemory
    from spacy_mbl.learners.held_out import HeldOutScore
    from spacy_mbl.learners.stacking.stack import Stack

N_LISTED = 8  # items of a long list that a fact names

SettingsType = TypeVar("SettingsType", bound=Settings)


class Task(Stored, Generic[SettingsType]):
    """A model for one job, such as chunking. It is made empty, then trained or restored."""

    held_out: Sequence["HeldOutScore"] = ()  # straight after training, if its learners give any

    def __init__(self, settings: SettingsType) -> None:
        self.settings = settings

    def word_memories(self) -> Sequence["WordMemory"]:
        """Return its parts that use an encoder."""
        return ()

    def stacks(self) -> Mapping[str, "Stack"]:
        """Return the stacks that `inspect` shows and `tune` searches, by their titles."""
        return {}

    def cited_stacks(self) -> Iterable["Stack"]:
        """Return the stacks whose training cases can be listed under an explanation."""
        return self.stacks().values()

    def facts(self) -> Iterable[tuple[str, str]]:
        """Return what it holds besides its stacks, as pairs of a title and a summary."""
        return ()

    def look_up(self, word: str) -> str | None:
        """Return a word's entry in its lexicon as text, or None if it has no lexicon."""
        return None

    def to_state(self) -> State:
        return {"settings": self.settings.to_state(), **super().to_state()}


def counted(items: Sequence[str], separator: str = " ", most: int = N_LISTED) -> str:
    """Return the number of some items and the first few of them, for a fact."""
    return f"{len(items):,}: {separator.join(items[:most])}"

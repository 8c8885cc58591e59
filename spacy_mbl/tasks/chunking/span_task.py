"""What the tasks have in common that find spans in tagged words: chunks and trees."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from spacy_mbl.explanations.brackets import BracketExplanation
from spacy_mbl.explanations.sentences import Explanation
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.sentences import SentenceReader, Sentences
from spacy_mbl.features.settings import StackSettings
from spacy_mbl.features.text import Text
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.arrays import Indices, Ints
from spacy_mbl.learners.symbols import Symbols
from spacy_mbl.tasks import Task

SPANS = "spans"  # the layer of a Text to learn from, in the form that the task describes

SpanSettings = TypeVar("SpanSettings", bound=StackSettings)


class SpanTask(Task[SpanSettings], ABC):
    """Finds labelled spans. `types` numbers their labels."""

    reader: SentenceReader

    def __init__(self, settings: SpanSettings) -> None:
        super().__init__(settings)
        self.types: Symbols[str] = Symbols(first=0)
        self.suspects: Sequence[Suspect] = ()

    @property
    def needs_tags(self) -> bool:
        return "tag" in self.reader.columns.names

    @abstractmethod
    def fit(self, text: Text, progress: Progress) -> None: ...

    @abstractmethod
    def learn(self, text: Text) -> None: ...

    @abstractmethod
    def spans(self, sentences: Sentences) -> tuple[Indices, Indices, Ints]:
        """Each span's first word, last word and type, in the order of the first words."""

    @abstractmethod
    def explain(self, sentences: Sentences, word: int) -> Explanation | BracketExplanation: ...

"""What the tasks have in common that find spans in tagged words: chunks and trees."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

from spacy_mbl.arrays.flat import Indices, Ints
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.sentence_reader import SentenceReader, Sentences
from spacy_mbl.features.settings import SpanSettings
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks import Task, counted
from spacy_mbl.tasks.chunking.heads import learn_head_rules, phrases_of
from spacy_mbl.text.labelled_text import TAGS, Text

SPANS = "spans"  # the layer of a Text to learn from, in the form that the task describes

VoteLabels: TypeAlias = Callable[[], Sequence[Sequence[str]]]  # made only if there is an encoder
OwnSettings = TypeVar("OwnSettings", bound=SpanSettings)


class SpanTask(Task[OwnSettings], ABC):
    """Finds labelled spans. `types` numbers their labels, and `heads` has their head rules."""

    reader: SentenceReader

    def __init__(self, settings: OwnSettings) -> None:
        super().__init__(settings)
        self.types: Symbols[str] = Symbols(first=0)
        self.suspects: Sequence[Suspect] = ()
        self.heads: dict[str, list[str]] = {}

    @property
    def needs_tags(self) -> bool:
        return "tag" in self.reader.columns.names

    def word_memories(self) -> Sequence[WordMemory]:
        return [] if self.reader.votes is None else [self.reader.votes.words]

    def _store(self, text: Text, labels: VoteLabels, progress: Progress) -> Sequences:
        """Code text to train on. Any neighbours learn the `labels`."""
        sequences, votes = self.reader.columns.store(text)[1], self.reader.votes
        return sequences if votes is None else votes.fit(text, sequences, labels(), progress)

    def _store_lesson(self, text: Text, labels: VoteLabels) -> Sequences:
        sequences, votes = self.reader.columns.store(text)[1], self.reader.votes
        return sequences if votes is None else votes.add(text, sequences, labels())

    def _fit_heads(self, text: Text, spans: tuple[Indices, Indices, Ints]) -> None:
        firsts, lasts, types = spans
        if any(tags := text.layers.get(TAGS, ())):
            rows = zip(firsts.tolist(), lasts.tolist(), self.types.decode(types), strict=True)
            self.heads = learn_head_rules(phrases_of(rows, text.words, tags))

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "Labels", counted(self.types.symbols, most=60)
        yield "Corrected sentences", f"{len(self.reader.corrections.sentences):,}"
        for memory in self.word_memories():
            yield from memory.facts()

    def to_state(self) -> State:
        return {**super().to_state(), "head_rules": self.heads}

    def restore(self, state: State) -> None:
        super().restore(state)
        stored = state.get("head_rules", {})  # format 1 has none
        self.heads = {
            str(label): [str(rule[0]), *map(str, rule[1:])] for label, rule in stored.items()
        }

    @abstractmethod
    def fit(self, text: Text, progress: Progress) -> None: ...

    @abstractmethod
    def learn(self, text: Text) -> None: ...

    @abstractmethod
    def spans(self, sentences: Sentences) -> tuple[Indices, Indices, Ints]:
        """Return each span's first word, last word and type, in the order of the first words."""

    @abstractmethod
    def explain(self, sentences: Sentences, word: int) -> Explained: ...

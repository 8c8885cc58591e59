"""The life cycle that the components and the tokenizer share: training and saving."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.doc.word_corpus import count_tokens
from spacy_mbl.io import model_file
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.settings import Settings
from spacy_mbl.io.state import State
from spacy_mbl.pipeline.base.examples import Reader, reporter, training_docs
from spacy_mbl.pipeline.base.teachable import TaskType, Teachable
from spacy_mbl.pipeline.lessons.book import LessonBook

Item = TypeVar("Item", bound=Sized)
Self = TypeVar("Self", bound="Trainable[Any]")


class Trainable(Teachable[TaskType]):
    """Holds a task, and does all of its training in `initialize`.

    It has no `model` attribute, because spaCy would take that for a neural network. Its methods
    take turns, so threads can share it.
    """

    CITED_FIELD: str | None = None  # that its explanations name when they refer to a word's uses

    def __init__(self, vocab: Vocab, name: str, settings: Settings, threads: int) -> None:
        super().__init__(vocab, name)
        self.settings = settings
        self.threads = threads
        self._initialized = False

    # What a subclass says about itself.

    def training_uses(self, docs: Sequence[Doc]) -> Mapping[str, Sequence[tuple[Token, str]]]:
        """Return the tokens of a corpus with their labels, under the words by which its
        explanations refer to them. It is empty if they refer to cases alone."""
        return {}

    def _new_task(self, settings: Any) -> TaskType:
        """Return an empty task, to train or to restore."""
        raise NotImplementedError

    def _training_settings(self, nlp: Language | None) -> Any:
        return self.settings.with_files()

    def _fit(
        self, task: TaskType, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        raise NotImplementedError

    def _ready(self, task: TaskType) -> None:
        """Do what a task needs once, when it has been trained or restored."""

    def _file_in(self, path: Path) -> Path:
        """Return the model's file, given the path that spaCy has for it."""
        return path

    # What follows from that.

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
    ) -> None:
        """Train on the examples, or on `corpus` if it has one of its own."""
        report = reporter(self.name, shown=progress)
        docs = training_docs(self.name, get_examples, self.vocab, nlp, corpus, report)
        docs = self.select(docs) or docs  # with none, `_fit` says what is missing
        task = self._new_task(self._training_settings(nlp))
        with using_threads(self.threads):
            self._fit(task, docs, nlp, report)
            self._ready(task)
        self._install(task)
        self._initialized, self._book = True, None
        report(f"learned from {count_tokens(docs):,} tokens")

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        with self._lock:
            state: State = {"task": None if self._task is None else self._task.to_state()}
            if self._book is not None and self._book.batches:
                state["lessons"] = self._book.to_state(state["task"])
            return model_file.dump(state)

    def from_bytes(self: Self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        return self._load(data, f"The bytes of {self.name!r}")

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        write_atomically(self._file_in(Path(path)), self.to_bytes())

    def from_disk(self: Self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        file = self._file_in(Path(path))
        return self._load(file.read_bytes(), str(file))

    def _load(self: Self, data: bytes, source: str) -> Self:
        def build(state: State) -> None:
            stored, lessons = state["task"], state.get("lessons")
            book = None if lessons is None else LessonBook.from_state(lessons, stored)
            task = None if stored is None else self._restored(stored)
            with self._lock:
                self._install(task)
                self._book = book

        model_file.load(data, build, source=source)
        return self

    def _restored(self, state: State) -> TaskType:
        task = self._new_task(self.settings.restored(state["settings"]))
        task.restore(state)
        self._ready(task)
        return task


def learners_of(nlp: Language) -> list[Trainable[Any]]:
    """Return a pipeline's learned tokenizer and its components of ours, in their order."""
    every = [nlp.tokenizer, *(pipe for _, pipe in nlp.pipeline)]
    return [learner for learner in every if isinstance(learner, Trainable)]


def take_batch(items: Iterable[Item], size: int) -> list[Item]:
    """Take Docs or texts until their lengths add up to `size`."""
    batch, total = [], 0
    for item in items:
        batch.append(item)
        if (total := total + len(item)) >= size:
            break
    return batch

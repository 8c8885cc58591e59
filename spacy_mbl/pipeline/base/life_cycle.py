"""The life cycle that the components and the tokenizer share: training, lessons and saving."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any, Generic, TypeVar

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
from spacy_mbl.pipeline.base.examples import Reader, lessons_in, reporter, training_docs
from spacy_mbl.pipeline.lessons.book import LessonBook
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.pipeline.lessons.sentences import by_sentence
from spacy_mbl.tasks import Task

TaskType = TypeVar("TaskType", bound=Task[Any])
Item = TypeVar("Item", bound=Sized)
Self = TypeVar("Self", bound="Trainable[Any]")


class Trainable(Generic[TaskType]):
    """Holds a task, and does all of its training in `initialize`.

    It has no `model` attribute, because spaCy would take that for a neural network. Its methods
    take turns, so threads can share it.
    """

    CITED_FIELD: str | None = None  # that its explanations name when they refer to a word's uses

    def __init__(self, vocab: Vocab, name: str, settings: Settings, threads: int) -> None:
        self.vocab = vocab
        self.name = name
        self.settings = settings
        self.threads = threads
        self._task: TaskType | None = None
        self._lock = RLock()
        self._initialized = False
        self._book: LessonBook | None = None  # once it has had a lesson

    # What a subclass says about itself.

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        """Return the Docs that have something for it to learn."""
        return docs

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

    def _learn(self, examples: Sequence[Example]) -> None:
        raise NotImplementedError

    def _lessons_of(self, example: Example) -> Iterable[tuple[Example, str]]:
        """Return the parts of an Example that teach it something, each with the condition of its
        `Lesson`."""
        return [(part, "") for part in by_sentence(example) if self.select([part.reference])]

    def _also_replaced(self, new: Iterable[Lesson], earlier: Iterable[Lesson]) -> Iterable[Lesson]:
        """Return any earlier lessons that new ones contradict, though their text is another."""
        return ()

    def _lessons_for_good(self) -> Iterable[Lesson]:
        """Return the corrections that the task itself holds."""
        return ()

    def known_labels(self) -> Mapping[str, Collection[str]]:
        """Return the labels that the task has, by a name for their kind."""
        return {"label": getattr(self, "labels", ())}

    def _carry_over(self, old: TaskType, new: TaskType) -> None:
        """Give a task that is made anew whatever was added to the old one besides lessons."""

    def _install(self, task: TaskType | None) -> None:
        """Start to use a task that is new or has changed."""
        with self._lock:
            self._task = task

    def _file_in(self, path: Path) -> Path:
        """Return the model's file, given the path that spaCy has for it."""
        return path

    # What follows from that.

    @property
    def task(self) -> TaskType:
        if self._task is None:
            raise ValueError(
                f"The component {self.name!r} is not trained. Run 'spacy train', call "
                "nlp.initialize with your examples, or source it from a trained pipeline."
            )
        return self._task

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

    def learn(self, examples: Iterable[Example] | Example) -> dict[str, list[str]]:
        """Add corrected examples to the memory. They will come out as corrected.

        Each sentence is a lesson, and takes the place of any earlier one on that sentence.

        Returns:
            The labels that are new to the model, by their kind. One may be a slip of the pen.
        """
        examples = lessons_in(examples)
        with self._lock:
            book = self.book()
            known = {kind: {*own} for kind, own in self.known_labels().items()}
            if not examples:
                return {}
            taught, new = Counter(book.taught), self._as_lessons(examples)
            times = Counter(lesson for lesson, _ in new)
            if new := [pair for pair in new if taught[pair[0]] != times[pair[0]]]:
                lessons = [lesson for lesson, _ in new]
                keys = {key for lesson in lessons for key in lesson.keys}
                replaced = [earlier for earlier in taught if not keys.isdisjoint(earlier.keys)]
                replaced += self._also_replaced(lessons, taught)
                with self._starting_from(book.without(replaced) if replaced else None):
                    self._learn([example for _, example in new])
                self._book = book.without(replaced).with_batch(lessons)
            found = {
                kind: [label for label in labels if label not in known[kind]]
                for kind, labels in self.known_labels().items()
                if known.get(kind)
            }
        return {kind: labels for kind, labels in found.items() if labels}

    @property
    def lessons(self) -> list[Lesson]:
        """The lessons that it has had, the oldest first."""
        with self._lock:
            if self._book is not None:
                return [*self._book.for_good, *dict.fromkeys(self._book.taught)]
            return [] if self._task is None else list(self._lessons_for_good())

    def forget(self, lessons: Lesson | str | Iterable[Lesson | str]) -> None:
        """Take back lessons, each given as one of `lessons` or by its text. Predictions are then
        those of a model that never had them."""
        with self._lock:
            gone, had = [], self.lessons
            for wanted in [lessons] if isinstance(lessons, Lesson | str) else lessons:
                text = " ".join(wanted.split()) if isinstance(wanted, str) else wanted.text
                meant = [
                    one
                    for one in had
                    if wanted == one or (text == one.text and isinstance(wanted, str))
                ]
                if not (own := [lesson for lesson in meant if lesson.can_forget]):
                    problem = "cannot take back its" if meant else "has no"
                    cause = " The model was stored with no record of it. Train anew." * bool(meant)
                    raise ValueError(f"{self.name!r} {problem} lesson on {text!r}.{cause}")
                gone += own
            if self._book is not None and gone:
                self.go_back_to(self._book.without(gone))

    def go_back_to(self, book: LessonBook) -> None:
        """Have just the lessons of a book that it had, or of one that was made from that."""
        with self._lock:
            if book is not self._book:
                with self._starting_from(book):
                    self._book = book

    def expect_lessons(self) -> None:
        """Do now what would make the first lesson slow."""
        with self._lock:
            self.book()
            for stack in self.task.cited_stacks():
                stack.take_out()

    def book(self) -> LessonBook:
        """Return its lessons as they are now, with all that it takes to go back to them."""
        with self._lock:
            if self._book is None:
                before = model_file.pack_state(self.task.to_state())
                self._book = LessonBook(before, list(self._lessons_for_good()))
            return self._book

    def _as_lessons(self, examples: Sequence[Example]) -> list[tuple[Lesson, Example]]:
        """Return the last lesson on each sentence, as often as it is given. If none teaches,
        `_learn` will say why."""
        parts = [part for example in examples for part in self._lessons_of(example)]
        parts = parts or [(example, "") for example in examples]
        found = [(Lesson.of(example, condition), example) for example, condition in parts]
        last = {key: lesson for lesson, _ in found for key in lesson.keys}
        return [pair for pair in found if all(last[key] == pair[0] for key in pair[0].keys)]

    @contextmanager
    def _starting_from(self, book: LessonBook | None) -> Iterator[None]:
        """Let a block change the task, which is first made anew from any book. After an error, the
        task is the one that it was."""
        former = self.task
        try:
            if book is not None:
                source = f"The lessons of {self.name!r}"
                self._task = model_file.unpack_state(book.before, self._restored, source=source)
                self._carry_over(former, self._task)
                for batch in book.batches:
                    self._learn([lesson.example(self.vocab) for lesson in batch])
            yield
        except BaseException:
            self._task = former
            raise
        finally:
            self._install(self._task)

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

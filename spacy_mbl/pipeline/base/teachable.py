"""Learning from corrections, and taking them back, for the components and the tokenizer."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from threading import RLock
from typing import Any, Generic, TypeVar

from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.io import model_file
from spacy_mbl.io.state import State
from spacy_mbl.pipeline.base.examples import lessons_in
from spacy_mbl.pipeline.lessons.book import LessonBook
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.pipeline.lessons.sentences import by_sentence
from spacy_mbl.tasks import Task

TaskType = TypeVar("TaskType", bound=Task[Any])


class Teachable(Generic[TaskType]):
    """Holds a task, and the book of the lessons that it has had."""

    def __init__(self, vocab: Vocab, name: str) -> None:
        self.vocab = vocab
        self.name = name
        self._task: TaskType | None = None
        self._book: LessonBook | None = None  # from the first lesson on
        self._lock = RLock()

    # What a subclass says about itself.

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        """Return the Docs that have something for it to learn."""
        return docs

    def known_labels(self) -> Mapping[str, Collection[str]]:
        """Return the labels that the task has, by a name for their kind."""
        return {"label": getattr(self, "labels", ())}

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

    def _restored(self, state: State) -> TaskType:
        raise NotImplementedError

    def _carry_over(self, old: TaskType, new: TaskType) -> None:
        """Give a task that is made anew whatever was added to the old one besides lessons."""

    def _install(self, task: TaskType | None) -> None:
        """Start to use a task that is new or has changed."""
        with self._lock:
            self._task = task

    # What follows from that.

    @property
    def task(self) -> TaskType:
        if self._task is None:
            raise ValueError(
                f"The component {self.name!r} is not trained. Run 'spacy train', call "
                "nlp.initialize with your examples, or source it from a trained pipeline."
            )
        return self._task

    def learn(self, examples: Iterable[Example] | Example) -> dict[str, list[str]]:
        """Add corrected examples to the memory. They will come out as corrected.

        Each sentence is a lesson, and takes the place of any earlier one on that sentence. After an
        error, nothing has changed.

        Returns:
            The labels that are new to the model, by their kind. One may be a slip of the pen.
        """
        examples = lessons_in(examples)
        with self._lock:
            book = self.book()
            before = {kind: {*labels} for kind, labels in self.known_labels().items()}
            if new := self._new_lessons(examples, book):
                self._add(new, book)
            found = {
                kind: [label for label in labels if label not in before[kind]]
                for kind, labels in self.known_labels().items()
                if before[kind]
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
            by_name: dict[Lesson | str, list[Lesson]] = {}
            for lesson in self.lessons:
                by_name[lesson] = [lesson]
                by_name.setdefault(lesson.text, []).append(lesson)
            gone = []
            for wanted in [lessons] if isinstance(lessons, Lesson | str) else lessons:
                text = " ".join(wanted.split()) if isinstance(wanted, str) else wanted.text
                if not (meant := by_name.get(text if isinstance(wanted, str) else wanted)):
                    raise ValueError(f"{self.name!r} has no lesson on {text!r}.")
                if not (own := [lesson for lesson in meant if lesson.can_forget]):
                    raise ValueError(
                        f"{self.name!r} cannot take back its lesson on {text!r}, since the model "
                        "has no record of what that added. Teach it otherwise, or train anew."
                    )
                gone += own
            if gone:
                self.go_back_to(self.book().without(gone))

    def book(self) -> LessonBook:
        """Return its lessons as they are now, with all that it takes to go back to them."""
        with self._lock:
            if self._book is None:
                before = model_file.pack_state(self.task.to_state())
                self._book = LessonBook(before, list(self._lessons_for_good()))
            return self._book

    def go_back_to(self, book: LessonBook) -> None:
        """Have just the lessons of a book that it had, or of one that was made from that."""
        with self._lock:
            if book is not self._book:
                self._remake(book)

    def expect_lessons(self) -> None:
        """Do now what would make the first lesson slow."""
        with self._lock:
            self.book()
            for stack in self.task.cited_stacks():
                stack.take_out()

    def _new_lessons(
        self, examples: Sequence[Example], book: LessonBook
    ) -> list[tuple[Lesson, Example]]:
        """Return the last lesson on each sentence as often as it is given, unless the book has it
        just so. If no Example teaches anything, all are returned, and `_learn` will say why."""
        parts = [part for example in examples for part in self._lessons_of(example)]
        parts = parts or [(example, "") for example in examples]
        found = [(Lesson.of(example, condition), example) for example, condition in parts]
        last = {key: lesson for lesson, _ in found for key in lesson.keys}
        given, taught = Counter(lesson for lesson, _ in found), Counter(book.taught)
        return [
            (lesson, example)
            for lesson, example in found
            if all(last[key] == lesson for key in lesson.keys) and given[lesson] != taught[lesson]
        ]

    def _add(self, new: Sequence[tuple[Lesson, Example]], book: LessonBook) -> None:
        lessons, taught = [lesson for lesson, _ in new], book.taught
        keys = {key for lesson in lessons for key in lesson.keys}
        replaced = [earlier for earlier in taught if not keys.isdisjoint(earlier.keys)]
        replaced += self._also_replaced(lessons, taught)
        rest = book.without(replaced) if replaced else book
        self.go_back_to(rest)
        try:
            self._learn([example for _, example in new])
        except BaseException:
            self._remake(book)  # the task may have taken part of them
            raise
        self._book = rest.with_batch(lessons)
        self._install(self._task)

    def _remake(self, book: LessonBook) -> None:
        """Make the task anew from a book. After an error, it is the one that it was."""
        former, source = self.task, f"The lessons of {self.name!r}"
        try:
            self._task = model_file.unpack_state(book.before, self._restored, source=source)
            self._carry_over(former, self._task)
            for batch in book.batches:
                self._learn([lesson.example(self.vocab) for lesson in batch])
            self._book = book
        except BaseException:
            self._task = former
            raise
        finally:
            self._install(self._task)

"""A component's lessons in their order, with its task as it was before them."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from spacy_mbl.io import deltas, model_file
from spacy_mbl.io.state import State, require
from spacy_mbl.pipeline.lessons.lesson import Lesson


class LessonBook(NamedTuple):
    """It never changes, so a lesson that fails leaves the old one in place."""

    before: bytes  # the task's state before any of the `batches`
    for_good: Sequence[Lesson]  # those that are part of that state
    batches: Sequence[Sequence[Lesson]] = ()  # each was learned in one call

    @property
    def taught(self) -> list[Lesson]:
        return [lesson for batch in self.batches for lesson in batch]

    def without(self, lessons: Collection[Lesson]) -> "LessonBook":
        gone = set(lessons)
        batches = ([lesson for lesson in batch if lesson not in gone] for batch in self.batches)
        return self._replace(batches=list(filter(None, batches)))

    def with_batch(self, lessons: Iterable[Lesson]) -> "LessonBook":
        return self._replace(batches=[*self.batches, list(lessons)])

    def to_state(self, task: State) -> State:
        """Store the book beside a task's state. The state before is little different from that."""
        return {
            "before": deltas.between(model_file.pack_state(task), self.before),
            "for_good": [lesson.to_state() for lesson in self.for_good],
            "batches": [[lesson.to_state() for lesson in batch] for batch in self.batches],
        }

    @classmethod
    def from_state(cls, state: State, task: State) -> "LessonBook":
        book = cls(
            deltas.applied(model_file.pack_state(task), state["before"]),
            list(map(Lesson.from_state, state["for_good"])),
            [list(map(Lesson.from_state, batch)) for batch in state["batches"]],
        )
        require(all(lesson.can_forget for lesson in book.taught), "a lesson is broken")
        return book

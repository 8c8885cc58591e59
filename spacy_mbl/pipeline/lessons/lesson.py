"""One lesson: a corrected sentence or word, in a form that can be stored and learned again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.doc.batch import read_text
from spacy_mbl.doc.segmentation import segmentation_of, written_in
from spacy_mbl.doc.word_corpus import DOC_ARGUMENTS
from spacy_mbl.io.state import State, require
from spacy_mbl.pipeline.lessons.packing import pack_example, unpack_example


@dataclass(frozen=True)
class Lesson:
    """A sentence that a component was taught, or a word for a lexicon.

    Attributes:
        text: The sentence as it was written.
        words: Its words.
        condition: For a word, any tags with which alone the lesson holds.
    """

    text: str
    words: tuple[str, ...]
    condition: str = ""
    _example: bytes | None = field(default=None, repr=False)
    _labels: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False, hash=False)

    @property
    def can_forget(self) -> bool:
        """Whether it can be taken back. One that a release before 0.3 stored cannot."""
        return self._example is not None

    @classmethod
    def of(cls, example: Example, condition: str = "") -> "Lesson":
        doc = example.reference
        text = " ".join(segmentation_of(next(written_in([doc]))).text.split()) if doc else ""
        data = pack_example(example)
        return cls(text, tuple(read_text([doc], {}).words if doc else ()), condition, data)

    @classmethod
    def for_good(
        cls, words: Sequence[str], labels: Mapping[str, Sequence[str]] = {}, text: str = ""
    ) -> "Lesson":
        """Describe a lesson that is part of a task. `labels` has those of token attributes."""
        return cls(text or " ".join(words), tuple(words), "", None, labels)

    @property
    def keys(self) -> tuple[Any, Any]:
        """Two lessons are on the same sentence if they share either of these."""
        return (self.text, self.condition), (self.words, self.condition)

    def example(self, vocab: Vocab) -> Example:
        """Return what was taught. Of a lesson that cannot be taken back, only the words with their
        tags and lemmas are left."""
        if self._example is None:
            given: Any = {DOC_ARGUMENTS[attr]: [*own] for attr, own in self._labels.items()}
            starts: Any = [not n for n in range(len(self.words))]
            doc = Doc(vocab, list(self.words), sent_starts=starts, **given)
            return Example(doc, doc)
        return unpack_example(self._example, vocab)

    def to_state(self) -> State:
        labels = {attr: list(own) for attr, own in self._labels.items()}
        own = {"text": self.text, "words": list(self.words), "condition": self.condition}
        return {**own, "example": self._example, "labels": labels}

    @classmethod
    def from_state(cls, state: State) -> "Lesson":
        words, example = tuple(map(str, state["words"])), state["example"]
        labels = {attr: list(map(str, own)) for attr, own in state["labels"].items()}
        fits = all(attr in DOC_ARGUMENTS and len(own) == len(words) for attr, own in labels.items())
        require(fits and isinstance(example, bytes | None), "a lesson is broken")
        return cls(str(state["text"]), words, str(state["condition"]), example, labels)

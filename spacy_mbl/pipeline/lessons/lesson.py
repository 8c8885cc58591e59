"""One lesson: a corrected sentence or word, in a form that can be stored and learned again."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import srsly
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.doc.batch import read_text
from spacy_mbl.doc.segmentation import segmentation_of, written_in
from spacy_mbl.doc.word_corpus import DOC_ARGUMENTS
from spacy_mbl.io.state import State, require

# What a lesson keeps of its predicted Doc: the labels that the component was given.
_SEEN = ("ORTH", "SENT_START", "TAG", "POS", "MORPH", "LEMMA")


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
        parts = [DocBin(docs=[doc]).to_bytes(), DocBin(_SEEN, docs=[example.predicted]).to_bytes()]
        data = srsly.msgpack_dumps([*parts, _packed_notes(doc)])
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
        *parts, notes = srsly.msgpack_loads(self._example)
        reference, predicted = (next(DocBin().from_bytes(part).get_docs(vocab)) for part in parts)
        reference.user_data.update(srsly.msgpack_loads(note, use_list=False) for note in notes)
        return Example(predicted, reference)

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


def _packed_notes(doc: Doc) -> list[bytes]:
    """Pack each entry of a Doc's `user_data` that can be stored. Another's extension may not."""
    notes = []
    for entry in doc.user_data.items():
        with suppress(TypeError, ValueError, OverflowError):
            notes.append(srsly.msgpack_dumps(entry))
    return notes

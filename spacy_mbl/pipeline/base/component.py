"""What all components share: from Docs to the token table, through a task, and back."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.doc.batch import Batch, same_words
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.io.settings import Settings
from spacy_mbl.pipeline.base.declaring import Declaration
from spacy_mbl.pipeline.base.encoders import use_copies, with_shared_layer, write_copies
from spacy_mbl.pipeline.base.life_cycle import Trainable, take_batch
from spacy_mbl.pipeline.base.metas import HasOwnMeta
from spacy_mbl.pipeline.base.options import EncoderOptions, LabelOptions, ThreadOptions
from spacy_mbl.pipeline.base.teachable import TaskType
from spacy_mbl.text.token_table import Tokens

MODEL_FILE = "model"
BATCH_TOKENS = 50_000  # enough to hide the cost of a call, and few enough to stay in the cache
_VOCAB = attrgetter("vocab")

Component = TypeVar("Component")
Self = TypeVar("Self", bound="MemoryPipe[Any]")


class Predicted(NamedTuple):
    """What a component predicts for a run of Docs that share a vocabulary and are not empty."""

    batch: Batch
    result: Any


class MemoryPipe(Trainable[TaskType], HasOwnMeta, Pipe):
    """A spaCy component that runs a task. It has each of its options as an attribute."""

    RUNS_ON_TABLES = True  # whether it reads nothing of a Doc that the token table lacks
    LABELS_WORDS = True  # whether the items of its suspects are the corpus's words

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        settings: Settings,
        options: ThreadOptions,
        declaration: Declaration,
    ) -> None:
        super().__init__(vocab, name, settings, options.threads)
        self.declaration = declaration
        self.copy_encoder = isinstance(options, EncoderOptions) and options.copy_encoder
        self.keep_labels = isinstance(options, LabelOptions) and options.keep_labels
        self._folder: Path | None = None  # that it was loaded from
        self._prepared: Vocab | None = None
        self._take_options(options)
        self._add_extensions()

    # What a subclass says about itself, besides what any `Trainable` does.

    def output_fields(self) -> Sequence[Field]:
        """Return what `annotate` writes for it, besides the attributes that it `assigns`."""
        return ()

    def suspects(self) -> Sequence[Suspect]:
        """Return the labels that held-out prediction contradicts most, straight after training."""
        return ()

    def published_config(self, docs: Sequence[Doc]) -> dict[str, Any] | None:
        """Return the config of the published system for its task, if one can learn from Docs."""
        return None

    def _take_options(self, options: Any) -> None:
        """Make an attribute of each option that the subclass adds."""

    def _add_extensions(self) -> None:
        """Register the extensions of Tokens, Spans and Docs that the component serves."""

    def _prepare(self, vocab: Vocab) -> None:
        """Put the labels into a vocabulary, for good, before a new or changed task is used."""

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        """Read Docs into a token table with the columns that the task needs."""
        raise NotImplementedError

    def _predict(self, tokens: Tokens) -> Any:
        """Run the task on a token table, and return what `_write` needs."""
        raise NotImplementedError

    def _write(self, batch: Batch, result: Any) -> None:
        """Write a result into the batch's Docs."""
        raise NotImplementedError

    def _write_empty(self, doc: Doc) -> None:
        """Give a Doc with no tokens whatever every annotated Doc has."""

    def _fill(self, tokens: Tokens) -> None:
        """Add its predictions to a token table that has all words and all LABEL_ATTRS."""
        self._predict(tokens)

    def _explain(self, doc: Doc, i: int) -> Explained:
        raise NotImplementedError

    # What spaCy and the commands call.

    @property
    def word_memories(self) -> Sequence[WordMemory]:
        return () if self._task is None else self._task.word_memories()

    def update(self, examples: Iterable[Example], **options: Any) -> dict[str, float]:
        """Learn nothing, since there is no training step by step. spaCy calls this for all
        components but frozen ones."""
        if self._task is not None and not self._initialized:
            warnings.warn(
                f"{self.name!r} learns nothing from this training. It learns all at once when it "
                "is initialized, and spaCy does not initialize a sourced or loaded component. To "
                "train it anew, give its factory in place of source. To add examples to it, use "
                "learn. To keep it as it is, list it in frozen_components.",
                stacklevel=1,
            )
        return {}

    def explain(self, doc: Doc, i: int) -> Explained:
        """Say why token `i` gets its label. The Doc is not changed."""
        with self._lock:
            self._use(doc.vocab)
            return self._explain(doc, doc[i].i)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return dict(self.declaration.part("scorer")().for_spacy(self, list(examples)))

    def __call__(self, doc: Doc) -> Doc:
        try:
            self._run([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        stream = iter(stream)
        while docs := take_batch(islice(stream, batch_size), BATCH_TOKENS):
            try:
                self._run(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> list[Predicted]:
        """Return what `set_annotations` needs to annotate the Docs, which are not changed."""
        found = []
        with self._lock, using_threads(self.threads):
            for vocab, group in groupby(filter(len, docs), _VOCAB):
                self._use(vocab)
                batch = self._batch(list(group))
                found.append(Predicted(batch, self._predict(batch.tokens)))
        return found

    def set_annotations(self, docs: Iterable[Doc], predictions: Sequence[Predicted]) -> None:
        """Write what `predict` gave into the same Docs, or into copies of them."""
        docs = list(docs)
        filled = list(filter(len, docs))
        predicted = [doc for batch, _ in predictions for doc in batch.docs]
        if len(filled) != len(predicted) or not all(map(_are_alike, filled, predicted)):
            raise ValueError(f"These are not the Docs that {self.name!r} made its predictions for.")
        targets = iter(filled)
        with self._lock:
            for batch, result in predictions:
                batch = batch.onto(list(islice(targets, len(batch.docs))))
                self._use(batch.docs[0].vocab)
                self._write(batch, result)
            for doc in docs:
                if not doc:
                    self._write_empty(doc)

    def annotate_table(self, tokens: Tokens, vocab: Vocab) -> None:
        """Annotate a token table in place of Docs. Its keys are those of the vocabulary."""
        with self._lock, using_threads(self.threads):
            self._use(vocab)
            self._fill(tokens)

    def _run(self, docs: Sequence[Doc]) -> None:
        """Predict and write in one turn, so that no lesson comes between the two."""
        with self._lock, using_threads(self.threads):
            # A sourced component meets Docs of a vocabulary that is not its own.
            for vocab, group in groupby(docs, _VOCAB):
                self._use(vocab)
                filled: list[Doc] = []
                for doc in group:
                    if doc:
                        filled.append(doc)
                    else:
                        self._write_empty(doc)
                if filled:
                    batch = self._batch(filled)
                    self._write(batch, self._predict(batch.tokens))

    def _use(self, vocab: Vocab) -> None:
        """Get ready for text of a vocabulary."""
        if vocab is not self._prepared:
            self._prepare(vocab)
            self._add_extensions()
            self._memories = self.word_memories
            # In a memory zone, a label may have been added as a passing word already.
            self._prepared = None if vocab.in_memory_zone else vocab  # type: ignore[attr-defined]
        for memory in self._memories:
            memory.encoder.trim()

    # Its own part of the life cycle.

    def _training_settings(self, nlp: Language | None) -> Any:
        return with_shared_layer(super()._training_settings(nlp), self.name, nlp)

    def _install(self, task: TaskType | None) -> None:
        with self._lock:
            self._task, self._prepared = task, None
            if task is not None:
                self._use(self.vocab)

    def _file_in(self, path: Path) -> Path:
        return path / MODEL_FILE

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        super().to_disk(path)
        if self.copy_encoder:
            write_copies(self.word_memories, Path(path))

    def from_disk(self: Self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        self._folder = Path(path).resolve()
        return super().from_disk(path)

    def _load(self: Self, data: bytes, source: str) -> Self:
        if self._folder is not None:
            use_copies(self._folder)
        return super()._load(data, source)

    def __reduce__(self) -> tuple[Any, ...]:
        kind = self.declaration.options
        options = kind(**{name: getattr(self, name) for name in kind.declarations()})
        arguments = (self.vocab, self.name, self.settings, options, self.declaration)
        return type(self), arguments, (self._folder, self.to_bytes())

    def __setstate__(self, state: tuple[Path | None, bytes]) -> None:
        self._folder, data = state
        self.from_bytes(data)


def pipes_of(nlp: Language, kind: type[Component]) -> list[Component]:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, kind)]


def _are_alike(one: Doc, other: Doc) -> bool:
    return one.vocab is other.vocab and same_words(one, other)

"""What all components share: training in `initialize`, batching, saving and pickling."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import asdict
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from threading import RLock
from typing import Any, Generic, TypeAlias, TypeVar

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.doc.word_corpus import count_tokens
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.tokens import Tokens
from spacy_mbl.io import model_file
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.settings import Settings
from spacy_mbl.io.state import State
from spacy_mbl.learners.threads import using_threads
from spacy_mbl.pipeline.encoders import use_copies, with_shared_layer, write_copies
from spacy_mbl.pipeline.examples import Reader, lessons_in, reporter, training_docs
from spacy_mbl.tasks import Task

MODEL_FILE = "model"
BATCH_TOKENS = 50_000  # enough to hide the cost of a call, and few enough to stay in the cache
_VOCAB = attrgetter("vocab")

TaskType = TypeVar("TaskType", bound=Task[Any])
Scoring: TypeAlias = Callable[[Pipe, Iterable[Example]], dict[str, Any]]
Item = TypeVar("Item", bound=Sized)
Self = TypeVar("Self", bound="MemoryPipe[Any]")


class MemoryPipe(Pipe, Generic[TaskType]):
    """A component that runs a task, and does all of its training in `initialize`.

    It has each of its `options` as an attribute. It has no `model` attribute, because spaCy
    would take that for a neural network. Its methods take turns, so threads can share it.
    """

    copy_encoder = False
    threads = 1
    _folder: Path | None = None  # that it was loaded from

    def __init__(
        self, vocab: Vocab, name: str, settings: Settings, options: Settings, scorer: Scoring
    ) -> None:
        self.vocab = vocab
        self.name = name
        self.settings = settings
        self.scorer = scorer
        vars(self).update(asdict(options))
        self._start()

    def _start(self) -> None:
        self._task: TaskType | None = None
        self._lock = RLock()
        self._prepared: Vocab | None = None
        self._initialized = False
        self._add_extensions()

    def meta(self) -> dict[str, Any]:
        """The fields of spaCy's `FactoryMeta` that follow from this component's settings."""
        return {}

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        """The Docs that have something for this component to learn."""
        raise NotImplementedError

    def suspects(self) -> Sequence[Suspect]:
        """Straight after training, the labels that held-out prediction contradicts most."""
        return ()

    @property
    def word_memories(self) -> Sequence[WordMemory]:
        return () if self._task is None else self._task.word_memories()

    def _training_settings(self, nlp: Language | None) -> Any:
        return with_shared_layer(self.settings.with_files(), self.name, nlp)

    def _new_task(self, settings: Any) -> TaskType:
        """An empty task, to train or to restore."""
        raise NotImplementedError

    def _fit(
        self, task: TaskType, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        raise NotImplementedError

    def _ready(self, task: TaskType) -> None:
        """Do what a task needs once, when it has been trained or restored."""

    def _add_extensions(self) -> None:
        """Register those of Tokens, Spans and Docs that the component serves."""

    def _prepare(self, vocab: Vocab) -> None:
        """Put the labels into a vocabulary, for good, before a new or changed task is used."""
        raise NotImplementedError

    def _annotate(self, docs: Sequence[Doc]) -> None:
        """Annotate Docs that share a vocabulary and are not empty."""
        raise NotImplementedError

    def _fill(self, tokens: Tokens) -> object:
        """Add what it predicts to a token table that has all words and all LABEL_ATTRS."""
        raise NotImplementedError

    def _annotate_empty(self, doc: Doc) -> None:
        pass

    def _explain(self, doc: Doc, i: int) -> Explained:
        raise NotImplementedError

    def _learn(self, examples: Sequence[Example]) -> None:
        raise NotImplementedError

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
        """Train on the examples, or on `corpus` if the component has one of its own."""
        report = reporter(self.name, shown=progress)
        docs = training_docs(self.name, get_examples, self.vocab, nlp, corpus, report)
        docs = self.select(docs) or docs  # with none, `_fit` says what is missing
        task = self._new_task(self._training_settings(nlp))
        with using_threads(self.threads):
            self._fit(task, docs, nlp, report)
            self._ready(task)
        self._install(task)
        self._initialized = True
        report(f"learned from {count_tokens(docs):,} tokens")

    def update(self, examples: Iterable[Example], **options: Any) -> dict[str, float]:
        """Nothing is learned step by step. spaCy calls this for all components but frozen ones."""
        if self._task is not None and not self._initialized:
            warnings.warn(
                f"{self.name!r} learns nothing from this training. It learns all at once when it "
                "is initialized, and spaCy does not initialize a sourced or loaded component. To "
                "train it anew, give its factory in place of source. To add examples to it, use "
                "learn. To keep it as it is, list it in frozen_components.",
                stacklevel=1,
            )
        return {}

    def learn(self, examples: Iterable[Example] | Example) -> None:
        """Add corrected examples to the memory. They will come out as corrected."""
        examples = lessons_in(examples)
        with self._lock:
            task = self.task
            if examples:
                self._learn(examples)
                self._install(task)

    def explain(self, doc: Doc, i: int) -> Explained:
        """Say why token `i` gets its label. The Doc is not changed."""
        with self._lock:
            self._use(doc.vocab)
            return self._explain(doc, doc[i].i)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return self.scorer(self, examples)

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

    def annotate_table(self, tokens: Tokens, vocab: Vocab) -> None:
        """Annotate a token table in place of Docs. Its keys are those of the vocabulary."""
        with self._lock, using_threads(self.threads):
            self._use(vocab)
            self._fill(tokens)

    def _run(self, docs: Sequence[Doc]) -> None:
        with self._lock, using_threads(self.threads):
            # A sourced component meets Docs of a vocabulary that is not its own.
            for vocab, group in groupby(docs, _VOCAB):
                self._use(vocab)
                filled: list[Doc] = []
                for doc in group:
                    if doc:
                        filled.append(doc)
                    else:
                        self._annotate_empty(doc)
                if filled:
                    self._annotate(filled)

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

    def _install(self, task: TaskType | None) -> None:
        with self._lock:
            self._task, self._prepared = task, None
            if task is not None:
                self._use(self.vocab)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        with self._lock:
            return model_file.dump({"task": None if self._task is None else self._task.to_state()})

    def from_bytes(self: Self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        return self._load(data, f"The bytes of {self.name!r}")

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        write_atomically(Path(path, MODEL_FILE), self.to_bytes())
        if self.copy_encoder:
            write_copies(self.word_memories, Path(path))

    def from_disk(self: Self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        file, self._folder = Path(path, MODEL_FILE), Path(path).resolve()
        return self._load(file.read_bytes(), str(file))

    def _load(self: Self, data: bytes, source: str) -> Self:
        def build(state: State) -> None:
            task = None
            if (stored := state["task"]) is not None:
                task = self._new_task(self.settings.restored(stored["settings"]))
                task.restore(stored)
                self._ready(task)
            self._install(task)

        if self._folder is not None:
            use_copies(self._folder)
        model_file.load(data, build, source=source)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        settings = {name: value for name, value in vars(self).items() if name[0] != "_"}
        settings |= {"name": self.name, "_folder": self._folder}
        return _blank, (type(self),), (settings, self.to_bytes())

    def __setstate__(self, state: tuple[dict[str, Any], bytes]) -> None:
        settings, data = state
        self.name = settings.pop("name")
        vars(self).update(settings)
        self._start()
        self.from_bytes(data)


def _blank(cls: type[Self]) -> Self:
    return cls.__new__(cls)


def take_batch(items: Iterable[Item], size: int) -> list[Item]:
    """Docs or texts, until their lengths add up to `size`."""
    batch, total = [], 0
    for item in items:
        batch.append(item)
        if (total := total + len(item)) >= size:
            break
    return batch

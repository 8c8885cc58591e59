"""The `mbl_g2p` component."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.phonemes import add_phoneme_extensions, read_listing, set_phonemes, store_answers
from spacy_mbl.explanations.pronunciation import PronunciationExplanation
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.cache import WordCache
from spacy_mbl.features.text import Tokens
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.settings import check_count
from spacy_mbl.learners.arrays import Ints
from spacy_mbl.pipeline.base import MemoryPipe
from spacy_mbl.pipeline.examples import Reader
from spacy_mbl.pipeline.options import MAX_N_BEST
from spacy_mbl.tasks.g2p.converter import Converter
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import Answer, without_stress


class MemoryG2P(MemoryPipe[Converter]):
    """Looks up or guesses each token's phonemes. docs/g2p.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_g2p")
    >>> gold = nlp.make_doc("pat tip")
    >>> gold[0]._.phonemes, gold[1]._.phonemes = "P AE T", "T IH P"
    >>> _ = nlp.initialize(lambda: [Example(nlp.make_doc("pat tip"), gold)])
    >>> nlp("Tap")[0]._.phonemes
    ['T', 'AE', 'P']
    """

    stress: bool
    n_best: int
    _cached_for: tuple[int, bool] | None  # the settings of the answers in the cache

    @property
    def labels(self) -> tuple[str, ...]:
        """The phonemes that a guess can have."""
        labels = " ".join([] if self._task is None else self._task.guesser.labels.symbols)
        return tuple(sorted({*(labels if self.stress else without_stress(labels)).split()}))

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
        user_lexicon: str | Path | None = None,
    ) -> None:
        """The entries in the file `user_lexicon` come before those of the examples."""
        self._own = {}
        if user_lexicon is not None:
            from spacy_mbl.corpus.formats import read_docs  # loading a model needs no reader

            self._own = read_listing(read_docs(self.vocab, Path(user_lexicon), format="lexicon"))
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)

    def learn(
        self, examples: Iterable[Example] | Example | Mapping[str, str | Sequence[str]]
    ) -> None:
        """Add the user's own entries: Examples, or a mapping from words to their phonemes."""
        if isinstance(examples, Mapping):
            words = Doc(self.vocab, words=list(examples))
            for token in words:
                set_phonemes(token, examples[token.text])
            examples = [Example(words, words)] if words else []
        super().learn(examples)

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if read_listing([doc])]

    def suspects(self) -> Sequence[Suspect]:
        return self.task.guesser.suspects

    def convert(
        self, words: Sequence[str], *, n_best: int | None = None, stress: bool | None = None
    ) -> list[Answer]:
        n = self.n_best if n_best is None else n_best
        check_count("n_best", n, 1, MAX_N_BEST)
        with self._lock:
            return self.task.convert(words, n=n, stress=self.stress if stress is None else stress)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        if self._cached_for != (settings := (self.n_best, self.stress)):
            self._cache, self._cached_for = WordCache(), settings
        batch = Batch(docs)
        written = replace(batch.tokens, keys=batch.columns["ORTH"])
        rows, (items,) = self._cache.look_up(written.keys, partial(self._describe, written))
        found = items[rows].tolist()
        for doc, tokens in zip(docs, batch.slices, strict=True):
            store_answers(doc, dict(found[tokens]))

    def _describe(self, tokens: Tokens, places: Ints) -> list[NDArray[Any]]:
        """Pairs of a word as it is written, and its answer."""
        words = list(map(tokens.text_of, tokens.keys[places].tolist()))
        return [np.fromiter(zip(words, self.convert(words), strict=True), object, len(words))]

    def _explain(self, doc: Doc, i: int) -> PronunciationExplanation:
        return self.task.explain(doc[i].text, stress=self.stress)

    def _fit(
        self, task: Converter, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        task.fit(self._read(docs), self._own, progress)

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([example.reference for example in examples]))

    def _read(self, docs: Sequence[Doc]) -> dict[str, list[str]]:
        if not (listing := read_listing(docs)):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} example(s) "
                "has phonemes. Give it a lexicon, as its own corpus if other components train too. "
                'If the file is one, set format = "lexicon" in the reader.'
            )
        return listing

    def _new_task(self, settings: G2PSettings) -> Converter:
        return Converter(settings)

    def _add_extensions(self) -> None:
        add_phoneme_extensions()

    def _prepare(self, vocab: Vocab) -> None:
        self._cached_for = None

"""The `mbl_g2p` component."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_mbl.core.options import check_count
from spacy_mbl.core.storage import State
from spacy_mbl.pipeline import phonemes
from spacy_mbl.pipeline.base import MemoryPipe
from spacy_mbl.pipeline.docs import Batch
from spacy_mbl.tasks.g2p.converter import Answer, Converter
from spacy_mbl.tasks.g2p.explanations import PronunciationExplanation
from spacy_mbl.tasks.g2p.scoring import error_rates
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import without_stress
from spacy_mbl.tasks.suspects import Suspect
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.words import WordCache

MAX_N_BEST = 100


class MemoryG2P(MemoryPipe[Converter]):
    """Looks up or guesses each token's phonemes. docs/g2p.md has the settings.

    >>> import spacy
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_g2p")
    >>> gold = nlp.make_doc("pat tip")
    >>> gold[0]._.phonemes, gold[1]._.phonemes = "P AE T", "T IH P"
    >>> _ = nlp.initialize(lambda: [Example(nlp.make_doc("pat tip"), gold)])
    >>> nlp("Tap")[0]._.phonemes
    ['T', 'AE', 'P']
    """

    _cached_for: tuple[int, bool] | None  # the settings of the answers in the cache

    def __init__(
        self, vocab: Vocab, name: str, settings: G2PSettings, *, stress: bool, n_best: int
    ) -> None:
        super().__init__(vocab, name)
        check_count("n_best", n_best, 1, MAX_N_BEST)
        self.settings = settings
        self.stress = stress
        self.n_best = n_best
        phonemes.add_extensions()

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
        corpus: Callable[[Language], Iterable[Example]] | None = None,
        progress: bool = True,
        user_lexicon: str | Path | None = None,
    ) -> None:
        """The entries in the file `user_lexicon` come before those of the examples."""
        examples = []
        if user_lexicon is not None:
            read = registry.readers.get("spacy_mbl.Corpus.v1")(user_lexicon, format="lexicon")
            examples = read(nlp or Language(self.vocab))
        self._own = phonemes.read_listing(example.reference for example in examples)
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)

    def learn(
        self, examples: Iterable[Example] | Example | Mapping[str, str | Sequence[str]]
    ) -> None:
        """Add the user's own entries: Examples, or a mapping from words to their phonemes."""
        if isinstance(examples, Mapping):
            words = Doc(self.vocab, words=list(examples))
            for token in words:
                token._.phonemes = examples[token.text]
            examples = [Example(words, words)] if words else []
        super().learn(examples)

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if phonemes.read_listing([doc])]

    def suspects(self) -> Sequence[Suspect]:
        return self.task.guesser.suspects

    def convert(
        self, words: Sequence[str], *, n_best: int | None = None, stress: bool | None = None
    ) -> list[Answer]:
        n = self.n_best if n_best is None else n_best
        check_count("n_best", n, 1, MAX_N_BEST)
        with self._lock:
            return self.task.convert(words, n=n, stress=self.stress if stress is None else stress)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        gold = phonemes.read_listing(example.reference for example in examples)
        found = [scored[0][0] if scored else "" for _, scored in self.convert(list(gold))]
        wer, per = error_rates(found, list(gold.values()), stress=self.stress)
        return {"g2p_acc": None if wer is None else 1 - wer, "g2p_wer": wer, "g2p_per": per}

    def _annotate(self, docs: Sequence[Doc]) -> None:
        if self._cached_for != (settings := (self.n_best, self.stress)):
            self._cache, self._cached_for = WordCache(self._describe), settings
        batch = Batch(docs)
        keys, text_of = batch.tokens.keys, batch.tokens.text_of
        rows, (items,) = self._cache.look_up(keys, lambda at: [*map(text_of, keys[at].tolist())])
        found = items[rows].tolist()
        for doc, tokens in zip(docs, batch.slices, strict=True):
            phonemes.store_answers(doc, dict(found[tokens]))

    def _describe(self, words: list[str]) -> list[NDArray[Any]]:
        return [np.fromiter(zip(words, self.convert(words), strict=True), object, len(words))]

    def _explain(self, doc: Doc, i: int) -> PronunciationExplanation:
        return self.task.explain(doc[i].text, stress=self.stress)

    def _fit(self, docs: Sequence[Doc], nlp: Language | None, progress: Progress) -> Converter:
        converter = Converter(self.settings)
        converter.fit(self._read(docs), self._own, progress)
        return converter

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([example.reference for example in examples]))

    def _read(self, docs: Sequence[Doc]) -> dict[str, list[str]]:
        if not (listing := phonemes.read_listing(docs)):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} example(s) "
                "has phonemes. Give it a lexicon, as its own corpus if other components train too. "
                'If the file is one, set format = "lexicon" in the reader.'
            )
        return listing

    def _build(self, state: State) -> Converter:
        return Converter.from_state(state)

    def _prepare(self, vocab: Vocab) -> None:
        self._cached_for = None
        phonemes.add_extensions()

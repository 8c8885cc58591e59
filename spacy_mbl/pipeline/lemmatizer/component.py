"""The `mbl_lemmatizer` component."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.corpus.lexicons.lemmas import read_lemmas
from spacy_mbl.doc.batch import Batch, read_text
from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.doc.kernels.rows import keep_given
from spacy_mbl.doc.word_corpus import annotated, typo_lemmas
from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.examples import Reader, with_seen_tags
from spacy_mbl.pipeline.base.taggers import SetsLemmas, held_out_before
from spacy_mbl.pipeline.lemmatizer.factory import LemmatizerOptions
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.tasks.lemmatizing.explanation import LemmaExplanation
from spacy_mbl.tasks.lemmatizing.guesser import Tagged, Word
from spacy_mbl.tasks.lemmatizing.lemmatizer import Lemmatizer
from spacy_mbl.tasks.lemmatizing.placeholders import placeholders_in
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings
from spacy_mbl.text.kernels.strings import keys_of, texts_of
from spacy_mbl.text.kernels.word_types import WordTypes
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens

ATTRS = ("POS", "TAG", "MORPH")  # in the order of a `Word`
_TAGS_IN = itemgetter(*ATTRS)


class MemoryLemmatizer(SetsLemmas, MemoryPipe[Lemmatizer]):
    """Looks up or guesses each word's lemma, by its tags. docs/lemmatizer.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_lemmatizer")
    >>> example = Example.from_dict(nlp.make_doc("cats dogs"), {"lemmas": ["cat", "dog"]})
    >>> _ = nlp.initialize(lambda: [example])
    >>> nlp("birds")[0].lemma_
    'bird'
    """

    CITED_FIELD = "lemma"

    def _take_options(self, options: LemmatizerOptions) -> None:
        self.overwrite = options.overwrite

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
        user_lexicon: str | Path | None = None,
    ) -> None:
        """Train on the examples. The entries in the file `user_lexicon` come before all that the
        examples teach."""
        self._own = {} if user_lexicon is None else read_lemmas(Path(user_lexicon))
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)

    def learn(
        self, examples: Iterable[Example] | Example | Mapping[str, str]
    ) -> dict[str, list[str]]:
        """Add corrections: Examples, or a mapping from words to their lemmas with any tags."""
        if isinstance(examples, Mapping):
            docs = [Doc(self.vocab, [word], lemmas=[lemma]) for word, lemma in examples.items()]
            examples = list(map(Example, docs, docs))
        return super().learn(examples)

    def _lessons_of(self, example: Example) -> Iterator[tuple[Example, str]]:
        """Yield the sentences with lemmas. A word alone may have a lemma for each of its tags."""
        for part, _ in super()._lessons_of(example):
            tags = [label_of(part.reference[0], attr) for attr in ATTRS]
            yield part, " ".join(filter(None, tags)) if len(part.reference) == 1 else ""

    def _lessons_for_good(self) -> Iterator[Lesson]:
        for (word, *tags), lemma in self.task.own.items():
            known = zip(ATTRS, tags, strict=True) if len(tags) == len(ATTRS) else ()
            yield Lesson.for_good([word], {"LEMMA": [lemma], **{a: [tag] for a, tag in known}})

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        return annotated(docs, "LEMMA")

    def training_uses(self, docs: Sequence[Doc]) -> dict[str, list[tuple[Token, str]]]:
        uses = defaultdict(list)
        for token in (token for doc in docs for token in doc if token.lemma_):
            uses[token.text].append((token, token.lemma_))
        return uses

    def held_out_lemmas(self, text: Text) -> list[str]:
        with self._lock:
            words, folds = _words(text.words, text.layers), fold_slices(text.starts)
            return self.task.held_out_lemmas(words, text.layers["LEMMA"], folds)

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        keeps = self.keep_labels or not self.overwrite
        return Batch(docs, (*ATTRS, "LEMMA") if keeps else ATTRS, all_words=True)

    def _write(self, batch: Batch, result: None) -> None:
        batch.write(["LEMMA"])

    def _predict(self, tokens: Tokens) -> None:
        # The table keeps strings, because a memory zone would free what their keys stand for.
        words = self.task.usual_forms.read(tokens)
        columns, describe = tokens.columns, partial(self._describe, words)
        rows, (lemmas,) = self._types.look_up(words.keys, describe, _TAGS_IN(columns))
        column = keys_of(lemmas, rows, self._key_of)
        if self.keep_labels or not self.overwrite:
            keep_given(column, columns["LEMMA"])
        columns["LEMMA"] = column

    def _describe(self, tokens: Tokens, places: Ints) -> list[list[str]]:
        return [self.task.lemmatize(_words_at(tokens, places))]

    def _explain(self, doc: Doc, i: int) -> LemmaExplanation:
        tokens = self.task.usual_forms.read(Batch([doc], ATTRS, all_words=True).tokens)
        word = Word(*_words_at(tokens, np.array([tokens.row_of(i)], np.int32))[0])
        if word.text.isspace():
            raise ValueError(f"Token {i} is whitespace, which no learner sees.")
        return self.task.explain(word)

    def _new_task(self, settings: LemmatizerSettings) -> Lemmatizer:
        return Lemmatizer(settings)

    def _fit(
        self, task: Lemmatizer, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        text = self._read(docs)
        held_out = held_out_before(self.name, text, nlp, progress)
        progress("edit scripts")
        gold, predicted = (
            _words(text.words, layers) for layers in (text.layers, {**text.layers, **held_out})
        )
        task.fit(gold, predicted, self._lemmas_that_teach(text, docs))
        if task.settings.usual_case:
            task.usual_forms.fit(text)
        task.own |= self._own

    def _lemmas_that_teach(self, text: Text, docs: Sequence[Doc]) -> list[str]:
        """Leave out placeholders, and the lemmas of the parts of wrongly split words."""
        placeholders = placeholders_in(text.words, text.layers["LEMMA"])
        for lemma, word in placeholders.items():
            warnings.warn(
                f"{self.name!r} learns nothing from the lemma {lemma!r}, which {word!r} and other "
                "words have. It looks like a placeholder.",
                stacklevel=2,
            )
        of_parts = typo_lemmas(docs)
        pairs = zip(text.words, text.layers["LEMMA"], strict=True)
        return [
            "" if (lemma in placeholders and word != lemma) or (word, lemma) in of_parts else lemma
            for word, lemma in pairs
        ]

    def _learn(self, examples: Sequence[Example]) -> None:
        text = self._read([with_seen_tags(example, ATTRS) for example in examples])
        self.task.learn(_words(text.words, text.layers), text.layers["LEMMA"])

    def _read(self, docs: Sequence[Doc]) -> Text:
        text = read_text(docs, {attr: attr for attr in (*ATTRS, "LEMMA")})
        if not any(text.layers["LEMMA"]):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} example(s) "
                "has a lemma."
            )
        return text

    def _prepare(self, vocab: Vocab) -> None:
        self.task.forget()
        self._types, self._key_of = WordTypes(), vocab.strings.add


def _words(texts: Sequence[str], layers: Mapping[str, Sequence[str]]) -> list[Word]:
    return list(map(Word, texts, *(layers[attr] for attr in ATTRS)))


def _words_at(tokens: Tokens, places: Ints) -> list[Tagged]:
    tags = [texts_of(column, tokens.text_of, places) for column in _TAGS_IN(tokens.columns)]
    return list(zip(tokens.words_at(places), *tags, strict=True))

"""The component that all taggers share. Its settings say which method it uses."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Keys
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.doc.batch import Batch, add_label, read_text
from spacy_mbl.doc.extensions.tags import add_tag_extensions, record_name, store_details
from spacy_mbl.doc.kernels.rows import has_labels, keep_given, label_column
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.doc.word_corpus import annotated, treebank_records
from spacy_mbl.explanations.overruled import Explanation
from spacy_mbl.explanations.suspects import Suspect, find_suspects
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.encoders import StaticVectors, has_vectors
from spacy_mbl.pipeline.base.options import TAG_ATTRS
from spacy_mbl.pipeline.base.taggers import SetsTags
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.pipeline.tagger.factory import TaggerOptions
from spacy_mbl.tasks.tagging.given import GIVEN_LAYERS
from spacy_mbl.tasks.tagging.held_out import Training, cross_validate, held_out_tags
from spacy_mbl.tasks.tagging.methods import method_of
from spacy_mbl.tasks.tagging.models.base import TaggingModel
from spacy_mbl.tasks.tagging.settings import TaggingSettings
from spacy_mbl.tasks.tagging.tagger import Tagger, Tagging
from spacy_mbl.text.kernels.strings import texts_of
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens

# What whitespace gets, as in spaCy's own pipelines.
WHITESPACE = {"TAG": "_SP", "POS": "SPACE", "MORPH": "_"}


class MemoryTagger(MemoryPipe[Tagger], SetsTags):
    """Sets one token attribute from memory. docs/tagger.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("en")
    >>> tagger = nlp.add_pipe("mbl_tagger", config={"preset": "paper"})
    >>> example = Example.from_dict(nlp.make_doc("we fish"), {"tags": ["PRP", "VBP"]})
    >>> _ = nlp.initialize(lambda: [example])
    >>> [token.tag_ for token in nlp("we fish")]
    ['PRP', 'VBP']
    """

    _training: Training | None = None  # until the model is loaded anew

    def _take_options(self, options: TaggerOptions) -> None:
        self.attr, self.overwrite = options.attr, options.overwrite
        self.set_pos, self.set_morph = options.set_pos, options.set_morph
        self.alternatives = options.alternatives

    @property
    def tags_are_pos(self) -> bool:
        return self.task.tags_are_pos

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else tuple(self._task.labels[self.attr].symbols)

    @property
    def extras(self) -> list[str]:
        """The attributes that are filled in from the tag."""
        return ["POS"] * self.set_pos + ["MORPH"] * self.set_morph if self.attr == "TAG" else []

    def meta(self) -> dict[str, Any]:
        return {
            "assigns": [f"token.{attr.lower()}" for attr in (self.attr, *self.extras)],
            "default_score_weights": {f"{self.attr.lower()}_acc": 1.0},
        }

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        return annotated(docs, self.attr)

    def suspects(self) -> Sequence[Suspect]:
        if self._training is None:
            return []
        text, tags = self._training.text, Symbols[str](first=0)
        ranking = cross_validate(self.task, text, tags, width=1)
        tags.add(filter(None, gold := text.layers[self.attr]))
        return list(find_suspects(text.words, text.starts, tags.encode(gold), ranking, tags))

    def published_config(self, docs: Sequence[Doc]) -> dict[str, Any]:
        return {"factory": "mbl_tagger", "preset": "paper", "attr": self.attr}

    def _write(self, batch: Batch, tagging: Tagging) -> None:
        batch.write(list(tagging.labels))
        store_details(batch, self._record, self._labels, tagging, tagging.ranking)

    def held_out_layers(self, text: Text) -> dict[str, Sequence[str]]:
        found: dict[str, Sequence[str]] = {self.attr: self.held_out(text, text.layers[self.attr])}
        if self._training is None:
            return found
        extras = self.task.model.held_out_extras
        own = replace(
            self._training.text, layers={a: extras[a] for a in self.extras if a in extras}
        )
        if own.words != text.words:  # such as those of its sentences that have trees
            places = {tuple(own.words[sentence]): sentence for sentence in own.sentences()}
            wanted = [tuple(text.words[sentence]) for sentence in text.sentences()]
            if not places.keys() >= {*wanted}:
                return found
            own = own.select([places[words] for words in wanted])
        return {**found, **own.layers}

    def held_out(self, text: Text, gold: Sequence[str]) -> list[str]:
        with self._lock:
            return held_out_tags(self.task, self._training, text, gold)

    def _predict(self, tokens: Tokens) -> Tagging:
        columns, given = tokens.columns, None
        keeps = self.keep_labels or not self.overwrite
        if keeps and has_labels(columns[self.attr]):
            given = self._numbers.get(columns[self.attr])
        guided = self._with_given_layers(tokens) if self.keep_labels else tokens
        tagging = self.task.tag(guided, width=self.alternatives, extras=self.extras, given=given)
        positions, n_rows = tagging.sentences.positions, len(tokens.keys)
        for attr, labels in tagging.labels.items():
            column = label_column(self._keys[attr], labels, positions, n_rows)
            if keeps:
                keep_given(column, columns[attr])
            columns[attr] = column
        return tagging

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        keeps = self.keep_labels or not self.overwrite
        return Batch(docs, (self.attr, *self.extras) if keeps else (), all_words=True)

    def _with_given_layers(self, tokens: Tokens) -> Tokens:
        """Return a table in which the labels that the words have already guide the task."""
        own = {a: texts_of(tokens.columns[a], tokens.text_of) for a in (self.attr, *self.extras)}
        tags, none = own.pop(self.attr), [""] * len(tokens.keys)
        pos, morph = own.get("POS", none), own.get("MORPH", none)
        if self.tags_are_pos:
            tags = [tag or universal for tag, universal in zip(tags, pos, strict=True)]
        given = dict(zip(GIVEN_LAYERS, (tags, pos, morph), strict=True))
        return replace(tokens, layers={**tokens.layers, **given})

    def _explain(self, doc: Doc, i: int) -> Explanation:
        tokens = self._batch([doc]).tokens
        return self.task.explain(tokens, tokens.row_of(i))

    def _new_task(self, settings: TaggingSettings) -> Tagger:
        self._training = None
        tagger = Tagger(settings, self._layers, self._method(settings))
        return tagger.with_vectors(StaticVectors(self.vocab) if has_vectors(self.vocab) else None)

    def _method(self, settings: TaggingSettings) -> type[TaggingModel[Any]]:
        return method_of(settings)

    def _training_settings(self, nlp: Language | None) -> Any:
        settings = super()._training_settings(nlp)
        return settings.with_vectors() if has_vectors(self.vocab) else settings

    def _fit(
        self, task: Tagger, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        self._train(task, self._read(docs), docs, progress)

    def _train(self, tagger: Tagger, text: Text, docs: Sequence[Doc], progress: Progress) -> None:
        held_out = tagger.fit(text, progress)
        has_xpos = ((record or {}).get("xpos", True) for record in treebank_records(docs))
        tagger.tags_are_pos = self.attr == "TAG" and not any(has_xpos)
        self._training = Training(text, tagger.tags.decode(held_out.best) if held_out else None)

    def _ready(self, task: Tagger) -> None:
        task.preload(get_string_id)

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([example.reference for example in examples]))

    def _lessons_for_good(self) -> Iterator[Lesson]:
        corrections = self.task.reader.corrections
        for words, start in zip(corrections.sentences, corrections.starts.tolist(), strict=False):
            rows, kinds = corrections.labels[start : start + len(words)], self.task.labels.items()
            yield Lesson.for_good(
                words, {a: own.names(rows[:, n]) for n, (a, own) in enumerate(kinds)}
            )

    def known_labels(self) -> dict[str, Collection[str]]:
        found = {attr: labels.symbols for attr, labels in self.task.labels.items()}
        features = [feature for morph in found.get("MORPH", ()) for feature in morph.split("|")]
        return {
            "tag": found.get("TAG", ()),
            "POS": () if self.tags_are_pos else found.get("POS", ()),
            "feature": [feature for feature in dict.fromkeys(features) if feature != "_"],
        }

    @property
    def _layers(self) -> list[str]:
        return list(TAG_ATTRS) if self.attr == "TAG" else [self.attr]

    def _read(self, docs: Sequence[Doc]) -> Text:
        text = read_text(docs, {attr: attr for attr in self._layers})
        if not any(text.layers[self.attr]):
            others = [a for a in TAG_ATTRS if any(doc.has_annotation(a) for doc in docs)]
            hint = f" They do have {others[0]}: set attr = {others[0]!r}." if others else ""
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} "
                f"example(s) has a {self.attr}.{hint} It needs tagged examples, which 'spacy "
                "assemble' and a bare nlp.initialize() do not give."
            )
        return text

    def _prepare(self, vocab: Vocab) -> None:
        def key_of(attr: str, label: str) -> int:
            return int(vocab.morphology.add(label)) if attr == "MORPH" else add_label(vocab, label)

        self._keys: dict[str, Keys] = {
            attr: np.array(
                [key_of(attr, s) for s in (*labels.symbols, WHITESPACE[attr])], np.uint64
            )
            for attr, labels in self.task.labels.items()
        }
        self._labels, self._record = self.labels, record_key(record_name(self.attr))
        self._numbers = KeyTable()
        self._numbers.intern(self._keys[self.attr][:-1])

    def _add_extensions(self) -> None:
        add_tag_extensions(self.attr)

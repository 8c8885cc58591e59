"""The component that all taggers share. Its settings say which method it uses."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.core.arrays import Keys
from spacy_mbl.core.explanations import Explanation
from spacy_mbl.core.kernels.table import KeyTable
from spacy_mbl.core.options import check_choice, check_count
from spacy_mbl.core.storage import State, require
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.pipeline.base import MemoryPipe
from spacy_mbl.pipeline.details import add_extensions, record_name, store_details
from spacy_mbl.pipeline.docs import Batch, add_label, read_text
from spacy_mbl.tasks.suspects import Suspect, find_suspects
from spacy_mbl.tasks.tagging.held_out import Training, cross_validate, held_out_tags
from spacy_mbl.tasks.tagging.model import Settings
from spacy_mbl.tasks.tagging.tagger import Tagger, Tagging
from spacy_mbl.tasks.text import Progress, Text, Tokens

# What whitespace gets, as in spaCy's own pipelines.
WHITESPACE = {"TAG": "_SP", "POS": "SPACE", "MORPH": "_"}


class MemoryTagger(MemoryPipe[Tagger]):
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

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        settings: Settings,
        *,
        attr: str,
        overwrite: bool,
        set_pos: bool,
        set_morph: bool,
        alternatives: int,
    ) -> None:
        super().__init__(vocab, name)
        check_choice("attr", attr, WHITESPACE)
        check_count("alternatives", alternatives, 1, 1000)
        self.settings = settings
        self.attr = attr
        self.overwrite = overwrite
        self.set_pos = set_pos
        self.set_morph = set_morph
        self.alternatives = alternatives
        self._training: Training | None = None
        add_extensions(attr)

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else tuple(self._task.labels[self.attr].symbols)

    @property
    def extras(self) -> list[str]:
        """The attributes that are filled in from the tag."""
        wanted = {"POS": self.set_pos, "MORPH": self.set_morph}
        return [attr for attr, on in wanted.items() if on and self.attr == "TAG"]

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if doc.has_annotation(self.attr)]

    def suspects(self) -> Sequence[Suspect]:
        if self._training is None:
            return []
        text, tags = self._training.text, Symbols[str](first=0)
        ranking = cross_validate(self.task, text, tags, width=1)
        tags.add(filter(None, gold := text.layers[self.attr]))
        return list(find_suspects(text.words, text.starts, tags.encode(gold), ranking, tags))

    def predict(self, batch: Batch) -> Tagging:
        keeps_tags = not self.overwrite and batch.columns[self.attr].any()
        given = self._numbers.get(batch.columns[self.attr]) if keeps_tags else None
        return self.task.tag(
            self._tokens(batch), width=self.alternatives, extras=self.extras, given=given
        )

    def set_annotations(self, batch: Batch, tagging: Tagging) -> None:
        positions = tagging.layout.positions
        columns = {}
        for attr, labels in tagging.labels.items():
            column = np.full(len(batch.tokens.keys), self._keys[attr][-1])
            column[positions] = self._keys[attr].take(labels)
            if not self.overwrite:
                np.copyto(column, batch.columns[attr], where=batch.columns[attr] != 0)
            columns[attr] = column
        batch.write(columns)
        name = record_name(self.attr)
        store_details(batch, name, self._labels, positions, tagging.ranking, tagging.known)

    def held_out(self, text: Text, gold: Sequence[str]) -> list[str]:
        with self._lock:
            return held_out_tags(self.task, self._training, text, gold)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        examples = list(examples)
        scores = {}
        for attr in (self.attr, *(extra for extra in self.extras if self.task.extras[extra])):
            getter = (lambda token, _: token.morph.key) if attr == "MORPH" else getattr
            scores.update(Scorer.score_token_attr(examples, attr.lower(), getter=getter))
        return scores

    def _annotate(self, docs: Sequence[Doc]) -> None:
        batch = Batch(docs, ["IDX"] if self.overwrite else ["IDX", self.attr, *self.extras])
        self.set_annotations(batch, self.predict(batch))

    def _tokens(self, batch: Batch) -> Tokens:
        return batch.tokens

    def _explain(self, doc: Doc, i: int) -> Explanation:
        return self.task.explain(self._tokens(Batch([doc])), i)

    def _fit(self, docs: Sequence[Doc], nlp: Language | None, progress: Progress) -> Tagger:
        tagger = Tagger(self.settings.with_files(), self._layers)
        self._train(tagger, self._read(docs), progress)
        return tagger

    def _train(self, tagger: Tagger, text: Text, progress: Progress) -> None:
        held_out = tagger.fit(text, progress)
        tags = None if held_out is None else tagger.tags.decode(held_out.labels[:, 0])
        self._training = Training(text, tags)
        tagger.preload(get_string_id)

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([example.reference for example in examples]))

    @property
    def _layers(self) -> list[str]:
        return list(WHITESPACE) if self.attr == "TAG" else [self.attr]

    def _read(self, docs: Sequence[Doc]) -> Text:
        text = read_text(docs, {attr: attr for attr in self._layers})
        if not any(text.layers[self.attr]):
            others = [a for a in WHITESPACE if any(doc.has_annotation(a) for doc in docs)]
            hint = f" They do have {others[0]}: set attr = {others[0]!r}." if others else ""
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} "
                f"example(s) has a {self.attr}.{hint} It needs tagged examples, which 'spacy "
                "assemble' and a bare nlp.initialize() do not give."
            )
        return text

    def _build(self, state: State) -> Tagger:
        self._training = None
        tagger = Tagger.from_state(state, self.settings)
        require(
            list(tagger.labels) == self._layers,
            f"it predicts {tagger.main}, but the component's attr is {self.attr}",
        )
        tagger.preload(get_string_id)
        return tagger

    def _prepare(self, vocab: Vocab) -> None:
        def key_of(attr: str, label: str) -> int:
            return int(vocab.morphology.add(label)) if attr == "MORPH" else add_label(vocab, label)

        self._keys: dict[str, Keys] = {
            attr: np.array(
                [key_of(attr, s) for s in (*labels.symbols, WHITESPACE[attr])], np.uint64
            )
            for attr, labels in self.task.labels.items()
        }
        self._labels = self.labels
        self._numbers = KeyTable()
        self._numbers.intern(self._keys[self.attr][:-1])
        add_extensions(self.attr)  # a process that unpickles the component has none yet

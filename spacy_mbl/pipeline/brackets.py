"""The `mbl_brackets` component."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, SpanGroup
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.core.options import check_choice
from spacy_mbl.core.storage import State
from spacy_mbl.pipeline import trees
from spacy_mbl.pipeline.base import Explanation, MemoryPipe
from spacy_mbl.pipeline.docs import Batch, add_label, read_text
from spacy_mbl.pipeline.parseval import parseval
from spacy_mbl.pipeline.spans import span_groups
from spacy_mbl.pipeline.tagged import tagged_batch, training_tags, with_seen_tags
from spacy_mbl.tasks.brackets.parser import BRACKETS, Parse, Parser
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import outermost
from spacy_mbl.tasks.tagged import TAGS
from spacy_mbl.tasks.text import Progress, Text


class MemoryBrackets(MemoryPipe[Parser]):
    """Gives each sentence a tree. docs/brackets.md has the settings.

    >>> import spacy
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_tagger"), nlp.add_pipe("mbl_brackets")
    >>> gold = {"tags": ["NNS", "VBP"], "spans": {"brackets": [(0, 8, "S"), (0, 4, "NP")]}}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("cats nap"), gold)] * 9)
    >>> next(nlp("cats nap").sents)._.parse_string
    '(S (NP (NNS cats)) (VBP nap))'
    """

    def __init__(
        self, vocab: Vocab, name: str, settings: BracketSettings, *, tag_attr: str
    ) -> None:
        super().__init__(vocab, name)
        check_choice("tag_attr", tag_attr, ("TAG", "POS", "MORPH"))
        self.settings = settings
        self.tag_attr = tag_attr
        trees.add_extensions()

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else tuple(self._task.types.symbols)

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if doc.spans.get(trees.KEY)]

    def set_annotations(self, batch: Batch, parse: Parse) -> None:
        layout, (firsts, lasts, labels) = parse.reading.layout, parse.trees
        groups = span_groups(batch, layout, firsts, lasts, self._keys[labels])
        for doc, group in zip(batch.docs, groups, strict=True):
            group.name = trees.KEY
            doc.spans[trees.KEY] = group
        # A tree belongs to a sentence, so boundaries that were only guessed are now written.
        given = batch.tokens.sent_starts
        if (unknown := given == 0).any():
            marks = np.where(unknown, -1, given).astype(np.int64)
            openers = np.arange(len(given))[layout.positions][layout.starts[:-1]]
            # Whitespace that already starts the sentence stays its start.
            marked = np.cumsum(given == 1)
            previous = np.append(0, marked[np.arange(len(given))[layout.positions]])
            marks[openers[marked[openers] == previous[layout.starts[:-1]]]] = 1
            column: Any = marks.astype(np.uint64)
            for doc, tokens in zip(batch.docs, batch.slices, strict=True):
                if unknown[tokens].any():
                    doc.from_array(["SENT_START"], column[tokens])

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        pairs = [(eg.reference, eg.predicted) for eg in examples if trees.KEY in eg.reference.spans]
        scores = parseval(pairs, labelled=self.task.labelled)
        return {f"brackets_{key}": scores[key] if pairs else None for key in "prf"}

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        return tagged_batch(docs, self.tag_attr if self.task.input.needs_tags else None, self.name)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        batch = self._batch(docs)
        self.set_annotations(batch, self.task.parse(batch.tokens))

    def _annotate_empty(self, doc: Doc) -> None:
        doc.spans[trees.KEY] = SpanGroup(doc, name=trees.KEY)

    def _explain(self, doc: Doc, i: int) -> Explanation:
        return self.task.explain(self._batch([doc]).tokens, i)

    def _fit(self, docs: Sequence[Doc], nlp: Language | None, progress: Progress) -> Parser:
        parser, text = Parser(self.settings), self._read(docs)
        if parser.input.needs_tags:
            tags = training_tags(text, self.tag_attr, self.name, nlp, progress)
            text = replace(text, layers={**text.layers, TAGS: tags})
        parser.fit(text, progress)
        return parser

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([with_seen_tags(eg, self.tag_attr) for eg in examples]))

    def _read(self, docs: Sequence[Doc]) -> Text:
        marks = [m for doc in docs for m in trees.gold_marks(doc, doc.spans.get(trees.KEY, ()))]
        text = read_text(docs, {TAGS: self.tag_attr}, {BRACKETS: marks})
        if not (sentences := outermost(text.layers[BRACKETS])):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: none of the {len(docs)} example(s) "
                f"has a span in doc.spans[{trees.KEY!r}]. It needs a file of bracketed trees."
            )
        return text.select(sentences)

    def _build(self, state: State) -> Parser:
        return Parser.from_state(state)

    def _prepare(self, vocab: Vocab) -> None:
        self._keys = np.array([add_label(vocab, label) for label in self.labels], np.uint64)
        trees.add_extensions()

"""The `mbl_brackets` component."""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc, SpanGroup

from spacy_mbl.doc.batch import Batch, read_text
from spacy_mbl.doc.extensions.trees import add_tree_extensions, gold_marks
from spacy_mbl.doc.span_repair import TREES_KEY
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.pipeline.base.span_labeller import Found, SpanLabeller
from spacy_mbl.tasks.brackets.parser import Parser
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import outermost
from spacy_mbl.tasks.chunking.span_task import SPANS
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens


class MemoryBrackets(SpanLabeller[Parser]):
    """Gives each sentence a tree. docs/brackets.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_tagger"), nlp.add_pipe("mbl_brackets")
    >>> gold = {"tags": ["NNS", "VBP"], "spans": {"brackets": [(0, 8, "S"), (0, 4, "NP")]}}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("cats nap"), gold)] * 9)
    >>> next(nlp("cats nap").sents)._.parse_string
    '(S (NP (NNS cats)) (VBP nap))'
    """

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if doc.spans.get(TREES_KEY)]

    def _write(self, batch: Batch, found: Found) -> None:
        super()._write(batch, found)
        if _mark_sentences(batch.tokens, found[0]):  # because a tree belongs to a sentence
            batch.write(["SENT_START"])

    def _fill(self, tokens: Tokens) -> None:
        """Give a table the trees' sentences, since it has no place for the trees themselves."""
        own = tokens.without_extra_words()
        if _mark_sentences(own, self._sentences(own)):
            tokens.sent_starts[tokens.has_token()] = own.sent_starts

    def _store(self, doc: Doc, spans: SpanGroup) -> None:
        spans.name = TREES_KEY
        doc.spans[TREES_KEY] = spans

    def _has_spans(self, doc: Doc) -> bool:
        return bool(doc.spans.get(TREES_KEY))

    def _read(self, docs: Sequence[Doc]) -> Text:
        marks = [m for doc in docs for m in gold_marks(doc, doc.spans.get(TREES_KEY, ()))]
        text = read_text(docs, {TAGS: self.tag_attr}, {SPANS: marks})
        if not (sentences := outermost(text.layers[SPANS])):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: none of the {len(docs)} example(s) "
                f"has a span in doc.spans[{TREES_KEY!r}]. It needs a file of bracketed trees."
            )
        return text.select(sentences)

    def _new_task(self, settings: BracketSettings) -> Parser:
        return Parser(settings)

    def _add_extensions(self) -> None:
        super()._add_extensions()
        add_tree_extensions()


def _mark_sentences(tokens: Tokens, sentences: Sentences) -> bool:
    """Mark the boundaries that were only guessed, and return whether there were any."""
    given = tokens.sent_starts
    if 0 not in given.tobytes():  # a mark is one byte
        return False
    words = np.arange(len(given), dtype=np.intp)[sentences.positions]
    openers = sentences.starts[:-1]
    # A sentence has its start already if one is marked on the whitespace before it.
    marked_so_far = np.cumsum(given == 1)[words]
    has_start = np.diff(marked_so_far, prepend=0)[openers] > 0
    is_guessed = np.logical_or.reduceat(given == 0, tokens.starts[:-1]).repeat(
        np.diff(tokens.starts)
    )
    given[given == 0] = -1
    given[words[openers[~has_start]]] = 1
    np.copyto(tokens.columns["SENT_START"], given.astype(np.uint64), where=is_guessed)
    return True

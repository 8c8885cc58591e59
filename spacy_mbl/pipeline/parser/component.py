"""The `mbl_parser` component."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.dependencies import (
    GIVEN_HEADS,
    GIVEN_RELATIONS,
    RelationKeys,
    add_given_arcs,
    read_trees,
    with_arcs,
    write_trees,
)
from spacy_mbl.doc.extensions.arcs import (
    add_arc_extensions,
    dep_confidences,
    get_dep_alternatives,
    get_dep_confidence,
    get_head_alternatives,
)
from spacy_mbl.doc.extensions.chunks import serve_noun_chunks_from_trees
from spacy_mbl.doc.kernels.rows import has_gaps
from spacy_mbl.doc.user_data import GIVEN_ARCS
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.examples import components_before, with_seen_tags
from spacy_mbl.pipeline.base.taggers import HasDoubts, SetsLemmas, held_out_before, require_tags
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.pipeline.lessons.sentences import by_sentence
from spacy_mbl.pipeline.parser.planning import has_real_trees
from spacy_mbl.tasks.parsing.explanation import ArcExplanation, explain_arc
from spacy_mbl.tasks.parsing.gold import (
    TAG_LAYERS,
    GoldArcs,
    has_arcs,
    heads_in,
    without_flat_trees,
)
from spacy_mbl.tasks.parsing.parser import Parsed, Parser
from spacy_mbl.tasks.parsing.settings import ParserSettings
from spacy_mbl.text.labelled_text import HEAD, ROOT, Text
from spacy_mbl.text.token_table import Tokens

Found: TypeAlias = tuple[Sentences, Parsed, Sequence[str]]  # with relations that only Docs had


class MemoryParser(HasDoubts, MemoryPipe[Parser]):
    """Gives each sentence a dependency tree. docs/parser.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_tagger"), nlp.add_pipe("mbl_parser")
    >>> gold = {"tags": ["DT", "NN", "VBZ"], "heads": [1, 2, 2], "deps": ["det", "nsubj", "ROOT"]}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("the cat naps"), gold)] * 9)
    >>> [(token.dep_, token.head.text) for token in nlp("the cat naps")]
    [('det', 'cat'), ('nsubj', 'naps'), ('ROOT', 'naps')]
    """

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else (ROOT, *self._task.relations.symbols)

    def meta(self) -> dict[str, Any]:
        layers = ["TAG"] if self._task is None else self._task.reader.layers
        return {"requires": [f"token.{attr.lower()}" for attr in layers]}

    def select(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        own = with_arcs(docs)
        return own if has_real_trees(own) else []

    def suspects(self) -> Sequence[Suspect]:
        return self.task.suspects

    def confidence(self, token: Token) -> float:
        return get_dep_confidence(token) or 0

    def confidences(self, doc: Doc) -> list[float]:
        return dep_confidences(doc)

    def alternatives_for(self, token: Token) -> list[tuple[str, float]]:
        """Return the likeliest arcs, as in "obj>saw". A runner-up head has no relation."""
        head, *others = get_head_alternatives(token) or [(token.i, 0)]
        found = [
            (f"{name}>{token.doc[head[0]]}", p) for name, p in get_dep_alternatives(token) or ()
        ]
        found = [(ROOT, head[1])] if head[0] == token.i else found
        found += [(ROOT if i == token.i else f">{token.doc[i]}", p) for i, p in others]
        return [found[0], *sorted(found[1:], key=lambda arc: -arc[1])]

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        batch = Batch(docs, self._layers, all_words=True)
        if self.keep_labels and with_arcs(docs):
            add_given_arcs(batch)
        return batch

    def _predict(self, tokens: Tokens) -> Found:
        sentences = self._sentences(tokens)
        if GIVEN_HEADS not in tokens.layers:
            return sentences, self.task.parse(sentences), ()
        offsets, names = tokens.layers[GIVEN_HEADS], tokens.layers[GIVEN_RELATIONS]
        heads = heads_in(Text(offsets, sentences.starts, {HEAD: offsets}))
        own = self._relations.names
        relations = Symbols(
            [*own, *(name for name in names if name.upper() not in ("", ROOT))], first=0
        )
        parsed = self.task.parse(sentences, GoldArcs(heads, relations.encode(names)))
        return sentences, parsed, relations.symbols[len(own) :]

    def _sentences(self, tokens: Tokens) -> Sentences:
        for attr in self._layers:
            if attr != "MORPH" and has_gaps(tokens.columns[attr]):
                require_tags(self.name, attr, tokens)
        return self.task.reader.read(tokens)

    def _write(self, batch: Batch, found: Found) -> None:
        (sentences, parsed, further), relations = found, self._relations
        if further:
            relations = RelationKeys.of(batch.docs[0].vocab, [*relations.names, *further])
        write_trees(batch, sentences.positions, *parsed, relations)
        for doc in batch.docs:
            if GIVEN_ARCS in doc.user_data:  # the Doc has a whole tree now
                del doc.user_data[GIVEN_ARCS]
            # The Doc may be older than the vocabulary's iterator.
            doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _fill(self, tokens: Tokens) -> None:
        sentences, (heads, relations), _ = self._predict(tokens)
        rows = np.arange(len(tokens.keys), dtype=np.intp)[sentences.positions]
        starts, is_root = sentences.starts, heads.best == np.arange(len(rows))
        numbers = np.where(is_root, 0, heads.best + 1 - np.repeat(starts[:-1], np.diff(starts)))
        layers = {
            "head": np.array(list(map(str, range(numbers.max(initial=0) + 1))), object)[numbers],
            "dep": np.array([*self._relations.names, "root"], object)[relations.best],
        }
        for name, cells in layers.items():
            column = np.full(len(tokens.keys), "", object)
            column[rows] = cells
            tokens.layers[name] = column.tolist()
        tokens.sent_starts[rows] = -1
        tokens.sent_starts[rows[starts[:-1]]] = 1

    def _explain(self, doc: Doc, i: int) -> ArcExplanation:
        tokens = Batch([doc], self._layers, all_words=True).tokens
        sentences = self._sentences(tokens)
        if doc[i].is_space:
            raise ValueError(f"Token {i} is whitespace, which no learner sees.")
        return explain_arc(self.task, sentences, sentences.word_of(tokens.row_of(i)))

    def _new_task(self, settings: ParserSettings) -> Parser:
        return Parser(settings)

    def _fit(
        self, task: Parser, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        given = read_trees(docs, TAG_LAYERS)
        if not has_arcs(text := without_flat_trees(given)):
            cause = "their trees are flat" if has_arcs(given) else "no word of them has a head"
            raise ValueError(
                f"{self.name!r} has no labels to learn from in the {len(docs)} example(s): {cause}."
            )
        task.fit(self._as_it_will_come(text, nlp, progress), progress)

    def _as_it_will_come(self, text: Text, nlp: Language | None, progress: Progress) -> Text:
        """Return the text with the tags and lemmas that earlier components will give, held out. If
        none gives tags, the corpus's own stand for those that Docs will bring."""
        earlier = list(components_before(self.name, nlp))
        assigned = (
            {what for name, _ in earlier for what in nlp.get_pipe_meta(name).assigns}
            if nlp
            else set()
        )
        coming = {attr for attr in TAG_LAYERS if f"token.{attr.lower()}" in assigned}
        if coming <= {"LEMMA"}:
            coming |= {"POS", "TAG", "MORPH"}
        if text.layers["TAG"] == text.layers["POS"] and "POS" in coming:
            coming.discard("TAG")
        layers = {**text.layers, **held_out_before(self.name, text, nlp, progress)}
        for name, pipe in earlier:
            if isinstance(pipe, SetsLemmas):
                progress(f"held-out lemmas from {name}")
                layers["LEMMA"] = pipe.held_out_lemmas(replace(text, layers=layers))
        absent = dict.fromkeys({*TAG_LAYERS} - coming, [""] * len(text.words))
        return replace(text, layers=layers | absent)

    def _learn(self, examples: Sequence[Example]) -> None:
        docs = [with_seen_tags(example, self._layers) for example in examples]
        text = without_flat_trees(read_trees(docs, TAG_LAYERS))
        if not any(text.layers["HEAD"]) and not any(text.layers["DEP"]):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(examples)} "
                "example(s) has a head or a relation, or their trees are flat."
            )
        absent = dict.fromkeys({*TAG_LAYERS} - {*self._layers}, [""] * len(text.words))
        self.task.learn(replace(text, layers={**text.layers, **absent}))

    def _lessons_of(self, example: Example) -> list[tuple[Example, str]]:
        return [(part, "") for part in by_sentence(example) if _says_anything(part.reference)]

    def _lessons_for_good(self) -> Iterable[Lesson]:
        return map(Lesson.for_good, self.task.reader.corrections.sentences)

    def known_labels(self) -> dict[str, Collection[str]]:
        return {"relation": self.labels}

    def _prepare(self, vocab: Vocab) -> None:
        task = self.task
        self._relations = RelationKeys.of(vocab, task.relations.symbols)
        self._layers = task.reader.layers
        serve_noun_chunks_from_trees(vocab)

    def _add_extensions(self) -> None:
        add_arc_extensions()


def _says_anything(doc: Doc) -> bool:
    """Return whether a Doc has a head or a relation outside a flat tree."""
    layers = without_flat_trees(read_trees(with_arcs([doc]), ())).layers
    return any(map(any, layers.values()))

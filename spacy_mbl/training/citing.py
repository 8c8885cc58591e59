"""Showing the sentences of the training corpus that are behind an explanation."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.tokens import Token
from spacy.vocab import create_vocab

from spacy_mbl.corpus.places import Numbering, place_of, read_placed, sentence_of
from spacy_mbl.doc.listings import entries_in
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.cases import shown
from spacy_mbl.explanations.outline import Case, Outline
from spacy_mbl.explanations.remembered import Remembered, cases_meeting, difference, stages_in
from spacy_mbl.explanations.wording import cases as counted
from spacy_mbl.learners.kept import keeping_cases
from spacy_mbl.learners.stages import Stage
from spacy_mbl.pipeline.base import MemoryPipe
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.tagger import MemoryTagger
from spacy_mbl.pipeline.tokenizer import MemoryTokenizer
from spacy_mbl.tasks.g2p.writing import spell
from spacy_mbl.training.intake import SENTENCES_PER_DOC
from spacy_mbl.training.retraining import retrain

CONTEXT = 7  # words on each side
Labelled = TypeVar("Labelled", Case, Remembered)


class TrainingCorpus:
    """The corpus that a pipeline was trained on, to show the cases behind its explanations.

    A model stores only counts. So this trains a copy of it, which takes as long as training did.

    Args:
        nlp: The pipeline. It is not changed.
        path: The corpus's file or folder.
        components: Those whose explanations will be given, which may include "tokenizer". By
            default all. Fewer are faster.
        format: As for the corpus reader, if it is not detected.
        encoding: Likewise.
        columns: Likewise.
    """

    def __init__(
        self,
        nlp: Language,
        path: str | Path,
        *,
        components: Collection[str] | None = None,
        format: str | None = None,
        encoding: str | None = None,
        columns: Mapping[str, int | str] | None = None,
    ) -> None:
        vocab = create_vocab(nlp.lang or "xx", nlp.Defaults)
        vocab.vectors = nlp.vocab.vectors
        reading = {"format": format, "encoding": encoding, "columns": columns}
        self._docs = read_placed(vocab, Path(path), sentences_per_doc=SENTENCES_PER_DOC, **reading)
        with keeping_cases(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the first training gave them
            copy = retrain(_config_for(nlp, components), self._docs)
        self._stages: list[tuple[Stage, Numbering]] = []
        learner: Any
        for learner in (copy.tokenizer, *(pipe for _, pipe in copy.pipeline)):
            if isinstance(learner, MemoryPipe | MemoryTokenizer):
                own = learner.select(self._docs) if isinstance(learner, MemoryPipe) else self._docs
                task = learner.task.converter if isinstance(learner, MemoryG2P) else learner.task
                numbering = Numbering(own)
                self._stages += [(stage, numbering) for stage in stages_in(task)]

    def cite(self, explanation: Explained, *, limit: int | None = 3) -> Outline:
        """Put the training cases under each reason of an explanation.

        Args:
            explanation: What a component's `explain` returned.
            limit: The most cases for a reason, or None for all. The labels take turns.

        Returns:
            It prints and draws as an explanation does. Iterating over it gives each of its
                sentences, with a `text` and `cases`. A case has a `file`, a `line`, a `label`, the
                `item` itself, and the text `before` and `after` that.
        """
        return self._cited(explanation.outline(details=False), limit, [])

    def _cited(self, outline: Outline, limit: int | None, rivals: Sequence[Hashable]) -> Outline:
        """`rivals` are the labels between which the decision above it fell."""
        below = list(outline.counts)[:2] or rivals
        outline = replace(outline, parts=[self._cited(one, limit, below) for one in outline.parts])
        if outline.uses is not None:
            return replace(outline, cases=_in_turns(list(self._uses(*outline.uses)), limit, []))
        found = [
            (cases, numbering)
            for stage, numbering in (self._stages if outline.conditions else ())
            if (cases := cases_meeting(stage, outline.conditions)) is not None
        ]
        if not found:
            return outline
        # Several stages may have the features. The counts show which one is meant.
        cases, numbering = min(found, key=lambda some: difference(some[0], outline.counts))
        if difference(cases, outline.counts) >= 1:
            note = f" (The corpus has other counts, in {counted(len(cases))}.)"
            outline = replace(outline, text=outline.text + note)
        chosen = _in_turns(cases, limit, rivals)
        return replace(outline, cases=[self._case(case, numbering) for case in chosen])

    def _case(self, case: Remembered, numbering: Numbering) -> Case:
        (unit, start, end, spelling), label = case.origin, shown(case.label)
        if unit == "letter":
            place = place_of(self._entries[spelling][0])
            return Case(*place, label, spelling[:start], spelling[start:end], spelling[end:])
        if unit == "character":
            start, end = numbering.word_at(start), numbering.word_at(end - 1) + 1
        return _in_sentence(numbering.words[start], numbering.words[end - 1], label)

    def _uses(self, word: str, layer: str) -> Iterator[Case]:
        if layer == "lemma":
            uses = (t for doc in self._docs for t in doc if t.text == word and t.lemma_)
            yield from (_in_sentence(token, token, token.lemma_) for token in uses)
        for token in self._entries.get(spell([word])[0], ()) if layer == "phonemes" else ():
            sounds = entries_in([token.doc]).get(token.text, ())
            yield Case(*place_of(token), ", ".join(sounds), "", token.text, "")

    @cached_property
    def _entries(self) -> dict[str, list[Token]]:
        """The words by their spellings, with a lexicon's first."""
        entries = defaultdict(list)
        for doc in sorted(self._docs, key=lambda doc: not entries_in([doc])):
            for token, spelling in zip(doc, spell(token.text for token in doc), strict=True):
                entries[spelling].append(token)
        return entries


def _config_for(nlp: Language, wanted: Collection[str] | None) -> dict[str, Any]:
    """With the wanted components, and the taggers that they learn behind."""
    own = {name: pipe for name, pipe in nlp.pipeline if isinstance(pipe, MemoryPipe)}
    if absent := sorted({*(wanted or ())} - {*own, "tokenizer"}):
        raise ValueError(f"The pipeline has no spacy-mbl component {absent[0]!r}.")
    names: list[str] = []
    for name, pipe in reversed(own.items()):
        if wanted is None or name in wanted or (names and isinstance(pipe, MemoryTagger)):
            names.insert(0, name)
    config = nlp.config.interpolate()
    settings = {"lang": nlp.lang, "pipeline": names}
    if isinstance(nlp.tokenizer, MemoryTokenizer) and (wanted is None or "tokenizer" in wanted):
        settings["tokenizer"] = config["nlp"]["tokenizer"]
    return {"nlp": settings, "components": {name: config["components"][name] for name in names}}


def _in_turns(
    cases: Sequence[Labelled], limit: int | None, first: Sequence[Hashable]
) -> list[Labelled]:
    """One of each label, those in `first` and then the commonest; then another of each, and so
    on."""
    by_label = defaultdict(list)
    for case in cases:
        by_label[case.label].append(case)
    order = sorted(by_label, key=lambda label: (label not in first, -len(by_label[label])))
    turns = zip_longest(*(by_label[label] for label in order))
    return list(islice((case for case in chain.from_iterable(turns) if case is not None), limit))


def _in_sentence(first: Token, last: Token, label: str) -> Case:
    doc, sentence = first.doc, sentence_of(first)
    start, end = max(first.i - CONTEXT, sentence.start), min(last.i + 1 + CONTEXT, sentence.end)
    before, item, after = (
        [token.text for token in doc[a:b] if not token.is_space]
        for a, b in ((start, first.i), (first.i, last.i + 1), (last.i + 1, end))
    )
    return Case(
        *place_of(first), label, " ".join([*before, ""]), " ".join(item), " ".join(["", *after])
    )

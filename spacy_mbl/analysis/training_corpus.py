"""Showing the sentences of the training corpus that are behind an explanation."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.vocab import create_vocab

from spacy_mbl.corpus.token_lines import Numbering, place_of, read_placed, sentence_of
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.case_search import LoggedCase, cases_meeting, difference
from spacy_mbl.explanations.named_cases import shown
from spacy_mbl.explanations.outline import Case, Outline
from spacy_mbl.explanations.wording import cases as counted
from spacy_mbl.learners.stacking.case_log import keeping_cases
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.life_cycle import Trainable, learners_of
from spacy_mbl.pipeline.base.taggers import SetsTags
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer
from spacy_mbl.training.corpus_checks import SENTENCES_PER_DOC
from spacy_mbl.training.retraining import retrain

CONTEXT = 7  # words on each side
Labelled = TypeVar("Labelled", Case, LoggedCase)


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
        self._sources = [_Source(learner, self._docs) for learner in learners_of(copy)]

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
        """Return an outline with its cases. `rivals` are the labels between which the decision
        above it fell."""
        below = list(outline.counts)[:2] or rivals
        outline = replace(outline, parts=[self._cited(one, limit, below) for one in outline.parts])
        if outline.uses is not None:
            word, field = outline.uses
            uses = [use for source in self._sources for use in source.uses_of(word, field)]
            return replace(outline, cases=_in_turns(uses, limit, []))
        if not outline.conditions:
            return outline
        found = [
            (cases, source)
            for source in self._sources
            for stage in source.stages
            if (cases := cases_meeting(stage, outline.conditions)) is not None
        ]
        if not found:
            return outline
        # Several stages may have the features. The counts show which one is meant.
        cases, source = min(found, key=lambda some: difference(some[0], outline.counts))
        if difference(cases, outline.counts) >= 1:
            note = f" (The corpus has other counts, in {counted(len(cases))}.)"
            outline = replace(outline, text=outline.text + note)
        chosen = _in_turns(cases, limit, rivals)
        return replace(outline, cases=list(map(source.place, chosen)))


class _Source:
    """A learner that was trained with its cases kept, and the Docs that those came from."""

    def __init__(self, learner: Trainable[Any], docs: Sequence[Doc]) -> None:
        self.learner, self.docs = learner, learner.select(docs)
        self.numbering = Numbering(self.docs)
        every = (stage for stack in learner.task.cited_stacks() for stage in stack.stages)
        self.stages = [stage for stage in every if stage.kept]

    @cached_property
    def _uses(self) -> Mapping[str, Sequence[tuple[Token, str]]]:
        return self.learner.training_uses(self.docs)

    def uses_of(self, word: str, field: str) -> list[Case]:
        """Return a word's uses, if this learner is the one that sets the field."""
        uses = self._uses.get(word, ()) if field == self.learner.CITED_FIELD else ()
        return [_in_sentence(token, token, label) for token, label in uses]

    def place(self, case: LoggedCase) -> Case:
        """Return a case with its file, its line and the text around it."""
        (unit, start, end, spelling), label = case.origin, shown(case.label)
        if unit == "letter":
            place = place_of(self._uses[spelling][0][0])
            return Case(*place, label, spelling[:start], spelling[start:end], spelling[end:])
        if unit == "character":
            start, end = self.numbering.word_at(start), self.numbering.word_at(end - 1) + 1
        return _in_sentence(self.numbering.words[start], self.numbering.words[end - 1], label)


def _config_for(nlp: Language, wanted: Collection[str] | None) -> dict[str, Any]:
    """Return a config with the wanted components, and those that they learn behind."""
    own = {name: pipe for name, pipe in nlp.pipeline if isinstance(pipe, MemoryPipe)}
    if absent := sorted({*(wanted or ())} - {*own, "tokenizer"}):
        raise ValueError(f"The pipeline has no spacy-mbl component {absent[0]!r}.")
    names: list[str] = []
    for name, pipe in reversed(own.items()):
        needed = {what for later in names for what in nlp.get_pipe_meta(later).requires}
        is_needed = isinstance(pipe, SetsTags) or needed & {*nlp.get_pipe_meta(name).assigns}
        if wanted is None or name in wanted or (names and is_needed):
            names.insert(0, name)
    config = nlp.config.interpolate()
    settings = {"lang": nlp.lang, "pipeline": names}
    if isinstance(nlp.tokenizer, MemoryTokenizer) and (wanted is None or "tokenizer" in wanted):
        settings["tokenizer"] = config["nlp"]["tokenizer"]
    return {"nlp": settings, "components": {name: config["components"][name] for name in names}}


def _in_turns(
    cases: Sequence[Labelled], limit: int | None, first: Sequence[Hashable]
) -> list[Labelled]:
    """Return one case of each label, those in `first` and then the commonest; then another of each,
    and so on."""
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

"""The `mbl_combiner` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.core.arrays import Ranking
from spacy_mbl.core.storage import State
from spacy_mbl.pipeline import voters
from spacy_mbl.pipeline.details import store_details
from spacy_mbl.pipeline.docs import Batch, read_text
from spacy_mbl.pipeline.tagger import MemoryTagger
from spacy_mbl.tasks.combining.combiner import Combiner
from spacy_mbl.tasks.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.tagger import Tagger, Tagging
from spacy_mbl.tasks.text import OUTSIDE, Progress, Text, Tokens

Reader = Callable[[Language], Iterable[Example]]
MAX_SHARED = 0.5  # of a held-out corpus's words may be in sentences that training has too


class MemoryCombiner(MemoryTagger):
    """Learns which of several taggers to trust. docs/combiner.md has the settings.

    >>> import spacy
    >>> nlp = spacy.blank("en")
    >>> _ = nlp.add_pipe("mbl_combiner")
    >>> example = Example.from_dict(nlp.make_doc("we fish"), {"tags": ["PRP", "VBP"]})
    >>> _ = nlp.initialize(lambda: [example] * 9)
    >>> nlp("we fish")[1]._.tag_votes
    {'forest': 'VBP', 'hmm': 'VBP', 'net': 'VBP', 'relax': 'VBP'}
    """

    _pipelines: dict[str, Language]

    @property
    def combiner(self) -> Combiner:
        return cast(Combiner, self.task.model)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
        held_out: Reader | None = None,
    ) -> None:
        """With `held_out`, the voters are judged on that corpus and not by cross-validation."""
        self._held_out = held_out
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)

    def set_annotations(self, batch: Batch, tagging: Tagging) -> None:
        super().set_annotations(batch, tagging)
        if tagging.votes is not None:
            names, votes = tagging.votes
            ranking = Ranking(votes, np.zeros(votes.shape, np.float32))
            name = f"{voters.VOTES}_{self.attr.lower()}"
            store_details(batch, name, names, tagging.layout.positions, ranking, tagging.known)

    def _tokens(self, batch: Batch) -> Tokens:
        outside = self._outside(self.combiner.settings, batch.docs, self._pipelines)
        return replace(batch.tokens, outside=outside)

    def _outside(
        self,
        settings: CombinerSettings,
        docs: Sequence[Doc],
        pipelines: dict[str, Language],
        *,
        first: bool = False,
    ) -> dict[str, list[str]]:
        found = {}
        for name, voter in settings.voters.items():
            if "column" in voter:
                found[OUTSIDE + name] = voters.read_column(name, voter["column"], docs)
            elif "factory" not in voter:
                poll = partial(voters.poll_first, name) if first else voters.poll
                found[OUTSIDE + name] = poll(pipelines[name], docs, voter.get("attr", self.attr))
        return found

    def _fit(self, docs: Sequence[Doc], nlp: Language | None, progress: Progress) -> Tagger:
        settings = cast(CombinerSettings, self.settings).with_files()
        trained = [n for n, voter in settings.voters.items() if {"model", "component"} & {*voter}]
        if trained and self._held_out is None:
            raise ValueError(
                f"The voter {trained[0]!r} was trained elsewhere, so it must be judged on text "
                "that it has not seen. Name such a corpus in "
                f"[initialize.components.{self.name}.held_out]."
            )
        pipelines = {name: voters.gather(name, settings.voters[name], nlp) for name in trained}
        tagger, text = Tagger(settings, self._layers), self._read(docs)
        combiner = cast(Combiner, tagger.model)
        if self._held_out is not None:
            docs = [example.reference for example in self._held_out(nlp or Language(self.vocab))]
        outside = self._outside(settings, docs, pipelines, first=True)
        judged = read_text(docs, {self.attr: self.attr}, outside)
        if self._held_out is None:
            text = replace(text, layers={**judged.layers, **text.layers})
        else:
            _check_apart(text, judged)
            combiner.held_out = (judged, judged.layers[self.attr])
        combiner.packed = {name: voters.pack_pipeline(own) for name, own in pipelines.items()}
        self._train(tagger, text, progress)
        self._unpack(tagger)
        return tagger

    def _build(self, state: State) -> Tagger:
        tagger = super()._build(state)
        self._unpack(tagger)
        return tagger

    def _unpack(self, tagger: Tagger) -> None:
        packed = cast(Combiner, tagger.model).packed
        self._pipelines = {name: voters.unpack_pipeline(state) for name, state in packed.items()}

    def _prepare(self, vocab: Vocab) -> None:
        super()._prepare(vocab)
        getters = {"votes": voters.get_votes, "disagreement": voters.get_disagreement}
        for name, getter in getters.items():
            extension = f"{self.attr.lower()}_{name}"
            Token.set_extension(extension, getter=partial(getter, self.attr), force=True)


def _check_apart(training: Text, held_out: Text) -> None:
    seen = {tuple(training.words[sentence]) for sentence in training.sentences()}
    shared = [s for s in held_out.sentences() if tuple(held_out.words[s]) in seen]
    if sum(s.stop - s.start for s in shared) > MAX_SHARED * len(held_out.words):
        warnings.warn(
            "Most of the held-out corpus is in the training corpus too, so the voters that "
            "remember their training best will be trusted too much.",
            stacklevel=2,
        )

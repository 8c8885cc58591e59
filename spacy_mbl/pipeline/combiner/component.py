"""The `mbl_combiner` component."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.doc.batch import Batch, read_text
from spacy_mbl.doc.extensions.tags import store_details
from spacy_mbl.doc.extensions.votes import add_vote_extensions, votes_record
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.examples import Reader
from spacy_mbl.pipeline.combiner import voters
from spacy_mbl.pipeline.tagger.component import MemoryTagger
from spacy_mbl.tasks.tagging.combining.combiner import Combiner
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.settings import TaggingSettings
from spacy_mbl.tasks.tagging.tagger import Tagger, Tagging
from spacy_mbl.text.labelled_text import OUTSIDE_PREFIX, Text

MAX_SHARED = 0.5  # the share of held-out words that may be in sentences of the training corpus


class MemoryCombiner(MemoryTagger):
    """Learns which of several taggers to trust. docs/combiner.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("en")
    >>> _ = nlp.add_pipe("mbl_combiner")
    >>> example = Example.from_dict(nlp.make_doc("we fish"), {"tags": ["PRP", "VBP"]})
    >>> _ = nlp.initialize(lambda: [example] * 9)
    >>> nlp("we fish")[1]._.tag_votes
    {'forest': 'VBP', 'hmm': 'VBP', 'net': 'VBP', 'relax': 'VBP'}
    """

    RUNS_ON_TABLES = False  # a voter may be any spaCy pipeline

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
        """Train the voters and the combiner. With `held_out`, the voters are judged on that corpus
        and not by cross-validation."""
        self._held_out = held_out
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)

    def _write(self, batch: Batch, tagging: Tagging) -> None:
        super()._write(batch, tagging)
        if tagging.votes is not None:
            names, votes = tagging.votes
            ranking = Ranking(votes, np.zeros(votes.shape, np.float32))
            store_details(batch, record_key(votes_record(self.attr)), names, tagging, ranking)

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        batch = super()._batch(docs)
        for name, tags in self._outside(self.combiner.settings, docs, self._pipelines).items():
            batch.tokens.layers[name] = np.array(tags, object)[batch.tokens.token_of_row].tolist()
        return batch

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
                found[OUTSIDE_PREFIX + name] = voters.read_column(name, voter["column"], docs)
            elif "factory" not in voter:
                poll = partial(voters.poll_first, name) if first else voters.poll
                found[OUTSIDE_PREFIX + name] = poll(
                    pipelines[name], docs, voter.get("attr", self.attr)
                )
        return found

    def _method(self, settings: TaggingSettings) -> type[Combiner]:
        return Combiner

    def _fit(
        self, task: Tagger, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        combiner = cast(Combiner, task.model)
        settings = combiner.settings
        trained = [n for n, voter in settings.voters.items() if {"model", "component"} & {*voter}]
        if trained and self._held_out is None:
            raise ValueError(
                f"The voter {trained[0]!r} was trained elsewhere, so it must be judged on text "
                "that it has not seen. Name such a corpus in "
                f"[initialize.components.{self.name}.held_out]."
            )
        pipelines = {name: voters.gather(name, settings.voters[name], nlp) for name in trained}
        text = self._read(docs)
        if self._held_out is not None:
            docs = [example.reference for example in self._held_out(nlp or Language(self.vocab))]
        outside = self._outside(settings, docs, pipelines, first=True)
        judged = read_text(docs, {attr: attr for attr in self._layers}, outside)
        if self._held_out is None:
            text = replace(text, layers={**judged.layers, **text.layers})
        else:
            _check_apart(text, judged)
            combiner.held_out = (judged, judged.layers[self.attr])
        combiner.packed = {name: voters.pack_pipeline(own) for name, own in pipelines.items()}
        self._train(task, text, docs, progress)

    def _ready(self, task: Tagger) -> None:
        super()._ready(task)
        packed = cast(Combiner, task.model).packed
        self._pipelines = {name: voters.unpack_pipeline(state) for name, state in packed.items()}

    def _add_extensions(self) -> None:
        super()._add_extensions()
        add_vote_extensions(self.attr)


def _check_apart(training: Text, held_out: Text) -> None:
    seen = {tuple(training.words[sentence]) for sentence in training.sentences()}
    shared = [s for s in held_out.sentences() if tuple(held_out.words[s]) in seen]
    if sum(s.stop - s.start for s in shared) > MAX_SHARED * len(held_out.words):
        warnings.warn(
            "Most of the held-out corpus is in the training corpus too, so the voters that "
            "remember their training best will be trusted too much.",
            stacklevel=2,
        )

"""The combiner as a way of tagging: it trains its voters, polls them, and passes their votes on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ints, Ranking, starts_of
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.drawing.tables import percent
from spacy_mbl.explanations.encoder import EncoderExplanation
from spacy_mbl.explanations.overruled import Explanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.tagging.combining.ballots import Ballot, in_doubt, leader, of_bundles
from spacy_mbl.tasks.tagging.combining.joint_pool import JointPool
from spacy_mbl.tasks.tagging.combining.meta_learner import MetaLearner, Votes
from spacy_mbl.tasks.tagging.combining.pooling import WIDTH
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.held_out import cross_validate, renumber
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.methods import method_of
from spacy_mbl.tasks.tagging.models.base import TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.models.bundles import LAYERS
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.text.labelled_text import OUTSIDE_PREFIX, TAGS, Text
from spacy_mbl.text.token_table import Tokens


class Combiner(TaggingModel[CombinerSettings]):
    """Tags by the votes of its own taggers and of outside ones.

    An outside voter's tags come in the layer OUTSIDE_PREFIX + its name. Without it, it
    abstains.
    """

    HOLDS_OUT = True

    def __init__(self, settings: CombinerSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.names = sorted(settings.voters)
        self.voters = {
            name: Tagger(own, [TAGS], method_of(own)) for name, own in settings.own().items()
        }
        self.meta_learner = MetaLearner(self.names, self.tags)
        self.joint = JointPool(self.names, self.tags) if settings.joint else None
        self._slow, self._forest = settings.with_encoder(), settings.first_forest() or ""
        self.leader: str | None = None  # a voter that, held out, combining did not beat
        # Set this before `fit` to judge the voters on a text that none of them was trained on.
        self.held_out: tuple[Text, Sequence[str]] | None = None
        self.packed: dict[str, State] = {}  # outside voters, which only the caller can run

    @property
    def method(self) -> str:
        return self.meta_learner.choose(self.settings.method)

    @property
    def _followed(self) -> str | None:
        return self.leader if self.settings.method == "auto" else None

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking | None:
        self.lexicon.add(entries_of(text.words, labels))
        classes = self.joint.bundles.add(text, labels) if self.joint else labels
        ballots = self._fit_voters(self._tagged(text, labels), progress)
        is_own_text = self.held_out is None
        if self.held_out is not None:
            (text, gold), self.held_out = self.held_out, None
            if (labels := self.tags.encode(gold)).max(initial=-1) < 0:
                raise ValueError("No word of the held-out corpus has a tag of the training corpus.")
            classes = self.joint.bundles.add(text, labels) if self.joint else labels
            ballots = {name: self._ballot(name, text.tokens()) for name in self.voters}
        if self.joint:
            self.joint.pool.fit(of_bundles(ballots), classes)
        votes, pooled = self._collect(text.tokens(), text.starts, ballots)
        ranking = self.meta_learner.fit(votes, labels, progress)[self.method]
        accuracy = self.meta_learner.accuracies[self.method]
        progress(f"{self.method} is right on {accuracy:.2%}, held out")
        choice = self._choose(Ballot(ranking, pooled), WIDTH)
        if self._slow and len(ballots) == len(self.names):
            self.leader = leader(ballots, choice.labels, labels)
        if self._followed is not None:
            progress(f"that is hardly better than {self._followed} alone, which it will follow")
            choice = self._choose(ballots[self._followed], WIDTH)
        return self.hold(choice) if is_own_text else None

    def _fit_voters(self, text: Text, progress: Progress) -> dict[str, Ballot]:
        """Return their held-out ballots, unless they will be judged on another text."""
        ballots = {}
        for name, voter in self.voters.items():
            progress(f"voter {name}")
            if (ranking := voter.fit(text, progress if name in self._slow else silent)) is not None:
                ballots[name] = self._numbered(
                    voter, ranking.resize(WIDTH), voter.model.held_out_bundles
                )
                voter.model.held_out_bundles = None
            elif self.held_out is None:
                n_folds = self.settings.folds
                progress(f"voter {name}, in {n_folds} folds")
                ballots[name] = Ballot(
                    cross_validate(voter, text, self.tags, width=WIDTH, n_folds=n_folds)
                )
        return ballots

    def add(self, text: Text, labels: Ints) -> None:
        self.lexicon.add(entries_of(text.words, labels))
        if self.joint:
            self.joint.bundles.add(text, labels)
        for voter in self.voters.values():
            voter.learn(self._tagged(text, labels))
        self.meta_learner.count(self.meta_learner.counts.cases)

    def preload(self, key_of: Callable[[str], int]) -> None:
        for voter in self.voters.values():
            voter.preload(key_of)

    def taggers(self) -> Sequence[Tagger]:
        return list(self.voters.values())

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        words, starts = sentences.words(), sentences.starts
        ballots, skipped = self._poll(words, starts)
        votes, pooled = self._collect(words, starts, ballots)
        wide = max(width, WIDTH) if self._slow or self.joint else width
        if self._followed is not None:
            combined = ballots[self._followed]
        else:
            combined = Ballot(self.meta_learner.rank(self.method, votes, wide), pooled)
        if skipped.any():
            combined = combined.with_rows(skipped, ballots[self._forest].take(skipped))
        return self._choose(combined, width)._replace(votes=self._record(votes, skipped))

    def _choose(self, ballot: Ballot, width: int) -> TagChoice:
        tags, bundles = ballot
        if self.joint is None or bundles is None:
            return TagChoice(tags.best, tags.resize(min(width, tags.labels.shape[1])))
        return self.joint.bundles.choose(self.joint.reweigh(bundles, tags), width)

    def _record(self, votes: Votes, skipped: Bools) -> tuple[list[str], Ints]:
        """Return each voter's name, suggestion and its meaning. One that was not asked has none."""
        names: list[str] = []
        table = np.empty((len(skipped), len(self.names)), np.int32)
        for voter, (suggestions, chosen) in enumerate(votes.suggestions):
            if self.names[voter] in self._slow:
                suggestions, chosen = [*suggestions, ""], np.where(skipped, -1, chosen)
            used, table[:, voter] = np.unique(chosen, return_inverse=True)
            table[:, voter] += len(names)
            some = [suggestions[number] for number in used.tolist()]
            pairs = zip(some, self.meta_learner.meanings(voter, some), strict=True)
            names += [f"{self.names[voter]}\t{said}\t{meant}" for said, meant in pairs]
        return names, table

    def explain(self, sentence: Sentences, focus: int) -> Explanation:
        """Explain a word's tag. For a sentence that is left to the forest, the explanation is the
        forest's."""
        words, starts = sentence.tokens, sentence.starts
        ballots, skipped = self._poll(words, starts)
        if skipped.any():
            return self.voters[self._forest].explain(words, focus)
        votes, _ = self._collect(words, starts, ballots)
        why = self.meta_learner.explain(self.method, votes, focus)
        if self.joint:
            why = replace(why, pool=self.joint.explain(of_bundles(ballots), focus))
        if self._followed is not None:
            why = replace(
                why, pool=None, evidence=self.voters[self._followed].explain(words, focus)
            )
        if (label := self.tags[self.tag(sentence, 1).labels[focus]]) != why.label:
            why = replace(why, label=label, trusted=[n for n in why.votes if why.votes[n] == label])
        own = (
            self.voters[name].explain(words, focus) for name in self._slow if name != self._followed
        )
        return replace(
            why, neighbours=next((e for e in own if isinstance(e, EncoderExplanation)), None)
        )

    def _poll(self, words: Tokens, starts: Ints) -> tuple[dict[str, Ballot], Bools]:
        """Return each voter's ballot, and the words for which those with an encoder were not asked.
        There they have the forest's."""
        ballots = {
            name: self._ballot(name, words) for name in self.voters if name not in self._slow
        }
        if not self.settings.skip_below:
            ballots |= {name: self._ballot(name, words) for name in self._slow}
            return ballots, np.zeros(len(words.keys), np.bool_)
        forest, lengths = ballots[self._forest], np.diff(starts)
        sentences = in_doubt(forest, starts, self.settings.skip_below)
        asked = np.repeat(sentences, lengths)
        some = words.select(np.flatnonzero(asked), starts_of(lengths[sentences]))
        ballots |= {name: forest.with_rows(asked, self._ballot(name, some)) for name in self._slow}
        return ballots, ~asked

    def _ballot(self, name: str, words: Tokens) -> Ballot:
        return self._numbered(self.voters[name], *self.voters[name].ballot(words, WIDTH))

    def _numbered(
        self, voter: Tagger, tags: Ranking, bundles: tuple[Symbols[str], Ranking] | None
    ) -> Ballot:
        numbered = self.joint.numbered(*bundles) if self.joint and bundles else None
        return Ballot(renumber(tags, voter.tags, self.tags), numbered)

    def _collect(
        self, words: Tokens, starts: Ints, ballots: Mapping[str, Ballot]
    ) -> tuple[Votes, Ranking | None]:
        """Return all voters' votes and, with `joint`, the pooled ranking of bundles."""
        suggestions: list[tuple[Sequence[str], Ints]] = []
        for name in self.names:
            if name in ballots:
                suggestions.append((self.tags.symbols, ballots[name].tags.labels[:, 0]))
            else:
                said = words.layers.get(OUTSIDE_PREFIX + name, [""] * len(words.keys))
                distinct, numbers = number_symbols(said)
                suggestions.append((distinct.symbols, numbers))
        numbered = {self.names.index(name): ballot.tags for name, ballot in ballots.items()}
        if self.joint is None:
            return Votes(words, starts, suggestions, numbered), None
        pooled = self.joint.pool.rank(of_bundles(ballots))
        tags = self.joint.bundles.rank_tags(pooled, WIDTH)
        return Votes(words, starts, suggestions, numbered, tags), pooled

    def _tagged(self, text: Text, labels: Ints) -> Text:
        others = {
            layer: text.layers[layer] for layer in LAYERS[1:] if self.joint and layer in text.layers
        }
        return Text(text.words, text.starts, {TAGS: self.tags.names(labels), **others})

    def stacks(self) -> Mapping[str, Stack]:
        return {"combiner": self.meta_learner.stacks["forest"]}

    def cited_stacks(self) -> Iterable[Stack]:
        return self.meta_learner.stacks.values()

    def facts(self) -> Iterator[tuple[str, str]]:
        for name, accuracy in zip(self.names, self.meta_learner.counts.accuracies, strict=True):
            yield f"Voter {name}", percent(accuracy)
        for method, accuracy in self.meta_learner.accuracies.items():
            yield f"Method {method}", percent(accuracy)

    def parts(self) -> Mapping[str, Any]:
        joint = {"joint": self.joint} if self.joint else {}
        return {"voters": self.voters, "judge": self.meta_learner, **joint}

    def to_state(self) -> State:
        return {**super().to_state(), "packed": self.packed, "leader": self.leader}

    def restore(self, state: State) -> None:
        super().restore(state)
        for voter in self.voters.values():
            require(voter.tags.codes.keys() <= self.tags.codes.keys(), "a voter has other tags")
        self.packed, self.leader = dict(state["packed"]), state.get("leader")
        require(self.leader in (None, *self.voters), "it follows a voter that it lacks")

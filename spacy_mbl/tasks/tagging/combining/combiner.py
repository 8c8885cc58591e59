"""The combiner as a way of tagging: it trains its voters, polls them, and passes their votes on."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.explanations.supports import VoteExplanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentences import Sentences
from spacy_mbl.features.text import OUTSIDE_PREFIX, TAGS, Text, Tokens
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.arrays import Ints, Ranking
from spacy_mbl.learners.symbols import number_symbols
from spacy_mbl.tasks.tagging.combining.meta_learner import MetaLearner, Votes
from spacy_mbl.tasks.tagging.combining.pooling import WIDTH
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.tasks.tagging.held_out import cross_validate, renumber
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.methods import method_of
from spacy_mbl.tasks.tagging.model import TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.tagger import Tagger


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
        # Set this before `fit` to judge the voters on a text that none of them was trained on.
        self.held_out: tuple[Text, Sequence[str]] | None = None
        self.packed: dict[str, State] = {}  # outside voters, which only the caller can run

    @property
    def method(self) -> str:
        return self.meta_learner.choose(self.settings.method)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking | None:
        self.lexicon.add(entries_of(text.words, labels))
        tagged, rankings = self._tagged(text, labels), {}
        for name, voter in self.voters.items():
            progress(f"voter {name}")
            ranking = voter.fit(tagged, silent)
            if ranking is not None:
                rankings[name] = renumber(ranking.resize(WIDTH), voter.tags, self.tags)
            elif self.held_out is None:
                progress(f"voter {name}, in {self.settings.folds} folds")
                rankings[name] = cross_validate(
                    voter, tagged, self.tags, width=WIDTH, n_folds=self.settings.folds
                )
        if self.held_out is None:
            votes = self._collect(text.tokens(), text.starts, rankings)
            found = self.meta_learner.fit(votes, labels, progress)
        else:
            (other, gold), self.held_out, found = self.held_out, None, {}
            if (labels := self.tags.encode(gold)).max(initial=-1) < 0:
                raise ValueError("No word of the held-out corpus has a tag of the training corpus.")
            self.meta_learner.fit(self._poll(other.tokens(), other.starts), labels, progress)
        progress(
            f"{self.method} is right on {self.meta_learner.accuracies[self.method]:.2%}, held out"
        )
        return found.get(self.method)

    def add(self, text: Text, labels: Ints) -> None:
        self.lexicon.add(entries_of(text.words, labels))
        for voter in self.voters.values():
            voter.learn(self._tagged(text, labels))
        self.meta_learner.count(self.meta_learner.counts.cases)

    def preload(self, key_of: Callable[[str], int]) -> None:
        for voter in self.voters.values():
            voter.preload(key_of)

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        votes = self._poll(sentences.words(), sentences.starts)
        ranking = self.meta_learner.rank(self.method, votes, width)
        names: list[str] = []
        table = np.empty((sentences.starts[-1], len(self.names)), np.int32)
        for voter, (suggestions, chosen) in enumerate(votes.suggestions):
            used, table[:, voter] = np.unique(chosen, return_inverse=True)
            table[:, voter] += len(names)
            some = [suggestions[number] for number in used.tolist()]
            pairs = zip(some, self.meta_learner.meanings(voter, some), strict=True)
            names += [f"{self.names[voter]}\t{said}\t{meant}" for said, meant in pairs]
        return TagChoice(ranking.best, ranking, (names, table))

    def explain(self, sentence: Sentences, focus: int) -> VoteExplanation:
        votes = self._poll(sentence.tokens, sentence.starts)
        return self.meta_learner.explain(self.method, votes, focus)

    def _poll(self, words: Tokens, starts: Ints) -> Votes:
        rankings = {
            name: renumber(voter.vote(words, WIDTH), voter.tags, self.tags)
            for name, voter in self.voters.items()
        }
        return self._collect(words, starts, rankings)

    def _collect(self, words: Tokens, starts: Ints, rankings: Mapping[str, Ranking]) -> Votes:
        suggestions: list[tuple[Sequence[str], Ints]] = []
        for name in self.names:
            if name in rankings:
                suggestions.append((self.tags.symbols, rankings[name].labels[:, 0]))
            else:
                said = words.outside.get(OUTSIDE_PREFIX + name, [""] * len(words.keys))
                distinct, numbers = number_symbols(said)
                suggestions.append((distinct.symbols, numbers))
        numbered = {self.names.index(name): ranking for name, ranking in rankings.items()}
        return Votes(words, starts, suggestions, numbered)

    def _tagged(self, text: Text, labels: Ints) -> Text:
        names = [*self.tags.symbols, ""]
        return Text(text.words, text.starts, {TAGS: [names[label] for label in labels.tolist()]})

    def parts(self) -> Mapping[str, Any]:
        return {"voters": self.voters, "judge": self.meta_learner}

    def to_state(self) -> State:
        return {**super().to_state(), "packed": self.packed}

    def restore(self, state: State) -> None:
        super().restore(state)
        for voter in self.voters.values():
            require(voter.tags.codes.keys() <= self.tags.codes.keys(), "a voter has other tags")
        self.packed = dict(state["packed"])

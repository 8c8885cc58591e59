"""The combiner: its own voters, the tags of outside ones, and the judge."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explanations import VoteExplanation
from spacy_mbl.core.storage import State, require
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.tasks.combining.judge import Ballots, Judge
from spacy_mbl.tasks.combining.pooling import WIDTH
from spacy_mbl.tasks.tagging.held_out import cross_validate, renumber
from spacy_mbl.tasks.tagging.lexicon import Lexicon, entries_of
from spacy_mbl.tasks.tagging.model import Choice, TaggingModel, Words
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.tasks.text import OUTSIDE, Progress, Text, Tokens, silent

if TYPE_CHECKING:
    from spacy_mbl.tasks.combining.settings import CombinerSettings

LAYER = "tags"  # of the voters


class Combiner(TaggingModel):
    """An outside voter's tags come in the layer OUTSIDE + its name. Without it, it abstains."""

    def __init__(self, settings: "CombinerSettings", tags: Symbols[str], lexicon: Lexicon) -> None:
        self.settings = settings
        self.tags = tags
        self.lexicon = lexicon
        self.names = sorted(settings.voters)
        self.voters = {name: Tagger(own, [LAYER]) for name, own in settings.own().items()}
        self.judge = Judge(self.names, tags)
        # Set this before `fit` to judge the voters on a text that none of them was trained on.
        self.held_out: tuple[Text, Sequence[str]] | None = None
        self.packed: dict[str, State] = {}  # outside voters, which only the caller can run

    @property
    def method(self) -> str:
        return self.judge.choose(self.settings.method)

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
            ballots = self._ballots(text.tokens(), text.starts, rankings)
            found = self.judge.fit(ballots, labels, progress)
        else:
            (other, gold), self.held_out, found = self.held_out, None, {}
            if (labels := self.tags.encode(gold)).max(initial=-1) < 0:
                raise ValueError("No word of the held-out corpus has a tag of the training corpus.")
            self.judge.fit(self._poll(other.tokens(), other.starts), labels, progress)
        progress(f"{self.method} is right on {self.judge.accuracies[self.method]:.2%}, held out")
        return found.get(self.method)

    def add(self, text: Text, labels: Ints) -> None:
        self.lexicon.add(entries_of(text.words, labels))
        for voter in self.voters.values():
            voter.learn(self._tagged(text, labels))
        self.judge.refresh()

    def preload(self, key_of: Callable[[str], int]) -> None:
        for voter in self.voters.values():
            voter.preload(key_of)

    def tag(self, words: Words, width: int) -> Choice:
        starts = words.layout.starts
        ballots = self._poll(words.tokens.select(words.layout.positions, starts), starts)
        ranking = self.judge.rank(self.method, ballots, width)
        names: list[str] = []
        votes = np.empty((starts[-1], len(self.names)), np.int32)
        for voter, (suggestions, chosen) in enumerate(ballots.suggestions):
            used, votes[:, voter] = np.unique(chosen, return_inverse=True)
            votes[:, voter] += len(names)
            some = [suggestions[number] for number in used.tolist()]
            pairs = zip(some, self.judge.meanings(voter, some), strict=True)
            names += [f"{self.names[voter]}\t{said}\t{meant}" for said, meant in pairs]
        return Choice(ranking.labels[:, 0].copy(), ranking, (names, votes))

    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> VoteExplanation:
        ballots = self._poll(sentence.tokens, sentence.layout.starts)
        return self.judge.explain(self.method, ballots, focus)

    def _poll(self, words: Tokens, starts: Ints) -> Ballots:
        rankings = {
            name: renumber(voter.vote(words, WIDTH), voter.tags, self.tags)
            for name, voter in self.voters.items()
        }
        return self._ballots(words, starts, rankings)

    def _ballots(self, words: Tokens, starts: Ints, rankings: Mapping[str, Ranking]) -> Ballots:
        suggestions: list[tuple[Sequence[str], Ints]] = []
        for name in self.names:
            if name in rankings:
                suggestions.append((self.tags.symbols, rankings[name].labels[:, 0]))
            else:
                said = words.outside.get(OUTSIDE + name, [""] * len(words.keys))
                distinct: Symbols[str] = Symbols(said, first=0)
                suggestions.append((distinct.symbols, distinct.encode(said)))
        numbered = {self.names.index(name): ranking for name, ranking in rankings.items()}
        return Ballots(words, starts, suggestions, numbered)

    def _tagged(self, text: Text, labels: Ints) -> Text:
        names = [*self.tags.symbols, ""]
        return Text(text.words, text.starts, {LAYER: [names[label] for label in labels.tolist()]})

    def to_state(self) -> State:
        return {
            "voters": {name: voter.to_state() for name, voter in self.voters.items()},
            "judge": self.judge.to_state(),
            "packed": self.packed,
        }

    def restore(self, state: State) -> None:
        for name, blank in self.voters.items():
            voter = self.voters[name] = Tagger.from_state(state["voters"][name], blank.settings)
            require(voter.tags.codes.keys() <= self.tags.codes.keys(), "a voter has other tags")
        self.judge.restore(state["judge"])
        self.packed = dict(state["packed"])

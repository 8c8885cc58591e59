"""From the voters' suggestions to one tag, by any of the methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.casebase import CaseBase
from spacy_mbl.core.explanations import Candidate, Support, SupportExplanation, VoteExplanation
from spacy_mbl.core.folds import fold_slices
from spacy_mbl.core.kernels.table import KeyTable
from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State
from spacy_mbl.core.symbols import FIRST, Symbols
from spacy_mbl.tasks.combining.pooling import WIDTH, Pool
from spacy_mbl.tasks.combining.voting import VOTINGS, Record
from spacy_mbl.tasks.memories import Memory
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.tagging.model import DECISIONS
from spacy_mbl.tasks.templates import Feature
from spacy_mbl.tasks.text import Progress, Tokens
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import WordColumns

Row: TypeAlias = tuple[str, ...]  # a word in lower case, then the suggestions

# What each memory sees besides the suggestions. `tag` is the majority's.
STACKINGS = {
    "stacking": [],
    "stacking_word": [Feature("lower", 0)],
    "stacking_context": [Feature("tag", -1), Feature("tag", 1)],
}
METHODS = ("forest", *STACKINGS, *VOTINGS)  # the earlier wins a tie
TREES = (
    "tag[0] rival[0] lower[0]",
    "tag[-1] tag[1] tag[0]",
    "tag[1] tag[2] lower[0]",
    "tag[-1] tag[-2] lower[0]",
    "tag[-1] rival[-1] tag[0]",
    "tag[1] rival[1] tag[0]",
    "lower[0] tag[1] lower[1]",
    "lower[0] lower[-1]",
    "lower[-2] tag[-1]",
    "lower[2] tag[0]",
    "lower[-1] tag[0]",
    "lower[1] tag[0]",
)
DOUBT = 0.01  # the forest leaves a word to the pool unless its runner-up is this likely


@dataclass(frozen=True)
class Ballots:
    """Words, with each voter's suggestions. Our own voters also have rankings of the tags."""

    words: Tokens
    starts: Ints
    suggestions: Sequence[tuple[Sequence[str], Ints]]  # names, and which one each word has
    rankings: Mapping[int, Ranking]

    def rows(self) -> list[Row]:
        words = [word.lower() for word in self.words.words_at(np.arange(self.starts[-1]))]
        columns = [[names[i] for i in chosen.tolist()] for names, chosen in self.suggestions]
        return list(zip(words, *columns, strict=True))


class Judge:
    def __init__(self, names: Sequence[str], tags: Symbols[str]) -> None:
        self.names = names
        self.tags = tags
        columns = ["lower", *(f"vote{number}" for number in range(len(names)))]
        self.columns: WordColumns[Row] = WordColumns(
            {name: _field(number) for number, name in enumerate(columns)}
        )
        windows = Windows(self.columns, DECISIONS, tags)
        votes = [Feature(name, 0) for name in columns[1:]]
        self.memories = {
            method: Memory(windows, votes + more, LearnerOptions())
            for method, more in STACKINGS.items()
        }
        self.pool = Pool(len(names))
        self.stack = Stack(windows, [TREES], width=WIDTH, smoothing=2)
        self.stack.stages[0].forest.doubt = DOUBT
        self.accuracies: dict[str, float] = {}  # of the methods, held out

    def fit(self, ballots: Ballots, labels: Ints, progress: Progress) -> dict[str, Ranking]:
        """Learn every method from held-out ballots, and return each one's held-out ranking."""
        sequences, folds = self._read(ballots, grow=True), fold_slices(ballots.starts)
        votes, labelled = sequences.table[:, 1:], labels >= 0
        cases = CaseBase.of(votes, labels)
        self.record = self._record(cases[labelled])
        progress("voting")
        voted: dict[str, list[Ranking]] = {method: [] for method in VOTINGS}
        heard = []
        for fold in folds:
            others = labelled.copy()
            others[fold] = False
            record = self._record(cases[others]) if others.any() else self.record
            for method, parts in voted.items():
                parts.append(record.rank(method, votes[fold], 1))
            own = {n: r.take(np.arange(fold.start, fold.stop)) for n, r in ballots.rankings.items()}
            heard.append(self._rankings(record, votes[fold], own))
        found = {method: Ranking.join(parts) for method, parts in voted.items()}

        progress("stacking")
        majority = found["majority"].labels[:, 0]
        for method, memory in self.memories.items():
            memory.add(sequences, majority, labels, labelled)
            theirs = CaseBase.of(sequences.cases(memory.located, majority), labels)
            chosen = memory.learner.held_out(theirs, folds)[:, None]
            found[method] = Ranking(chosen, np.ones(chosen.shape, np.float32))

        progress("forest")
        rankings = [Ranking.join(parts) for parts in zip(*heard, strict=True)]
        self.pool.fit(rankings, labels)
        found["forest"] = self.stack.fit(sequences, labels, progress, self.pool.rank(rankings))
        for method in METHODS:
            self.accuracies[method] = float((found[method].labels[:, 0] == labels)[labelled].mean())
        return found

    def refresh(self) -> None:
        """Make room for tags that came after training."""
        self.record = self._record(self.record.cases)

    def choose(self, method: str) -> str:
        return max(METHODS, key=self.accuracies.__getitem__) if method == "auto" else method

    def rank(self, method: str, ballots: Ballots, width: int) -> Ranking:
        sequences = self._read(ballots)
        votes = sequences.table[:, 1:]
        if method in VOTINGS:
            return self.record.rank(method, votes, width)
        if method in STACKINGS:
            return self.memories[method].predict(sequences, self._majority(votes), width)
        pooled = self.pool.rank(self._rankings(self.record, votes, ballots.rankings))
        return self.stack.rank(sequences, pooled).resize(min(width, WIDTH))

    def meanings(self, voter: int, suggestions: Sequence[str]) -> list[str]:
        """The tag that each of a voter's suggestions stands for. One that was never heard in
        training stands for itself."""
        meant = self.record.meanings[voter][self._symbols()[voter].encode(suggestions)].tolist()
        return [self.tags[t] if t >= 0 else s for t, s in zip(meant, suggestions, strict=True)]

    def explain(self, method: str, ballots: Ballots, focus: int) -> VoteExplanation:
        sequences, rows = self._read(ballots), ballots.rows()
        votes, final = sequences.table[:, 1:], self.rank(method, ballots, WIDTH).row(focus)
        label, record = self.tags[next(iter(final))], self.record
        said = dict(zip(self.names, rows[focus][1:], strict=True))
        precisions = {n: float(record.precisions[v][votes[focus, v]]) for v, n in enumerate(said)}
        trusted = [n for v, n in enumerate(said) if self.meanings(v, [said[n]]) == [label]]
        common = (label, said, precisions, trusted)
        if method in STACKINGS:
            why = self.memories[method].explain(sequences, self._majority(votes), rows, focus)
            return VoteExplanation(*common, why, None)
        if method in VOTINGS:
            given = {
                " and ".join(self.names[voter] for voter in voters): dict(enumerate(scores[0]))
                for voters, scores in record.ballots(method, votes[[focus]])
            }
            return VoteExplanation(*common, self._supports(f"by {method}", final, given), None)
        rankings = self._rankings(record, votes, ballots.rankings)
        (candidates, shares), pooled = self.pool.shares(rankings), self.pool.rank(rankings)
        given = {
            name: dict(zip(candidates[focus].tolist(), some[focus] / np.log(2), strict=True))
            for name, some in zip(self.names, shares, strict=True)
        }
        pool = self._supports("by the pooled probabilities", pooled.row(focus), given)
        return VoteExplanation(
            *common, self.stack.explain(sequences, rows, focus, start=pooled), pool
        )

    def _supports(
        self, method: str, final: Mapping[int, float], given: Mapping[str, Mapping[int, float]]
    ) -> SupportExplanation:
        candidates = [
            Candidate(self.tags[t], None, p, [Support(n, float(s[t])) for n, s in given.items()])
            for t, p in final.items()
            if p > 1e-4
        ]
        return SupportExplanation.of(candidates[0].label, method, candidates)

    def _read(self, ballots: Ballots, *, grow: bool = False) -> Sequences:
        rows, firsts = KeyTable().intern(ballots.words.keys)
        lower = [word.lower() for word in ballots.words.words_at(firsts)]
        table = np.empty((len(rows), 1 + len(self.names)), np.int32)
        columns = zip(
            self.columns.symbols.values(), [(lower, rows), *ballots.suggestions], strict=True
        )
        for number, (symbols, (names, chosen)) in enumerate(columns):
            if grow:
                symbols.add(filter(None, names))
            table[:, number] = symbols.encode(names)[chosen]
        return Sequences(table, np.arange(len(table), dtype=np.int32), ballots.starts)

    def _majority(self, votes: Ints) -> Ints:
        return self.record.rank("majority", votes, 1).labels[:, 0]

    def _rankings(self, record: Record, votes: Ints, own: Mapping[int, Ranking]) -> list[Ranking]:
        """An outside voter's probabilities are those that its suggestion had in the record."""
        return [
            own.get(voter) or Ranking.of_classes(confusion, WIDTH).take(votes[:, voter])
            for voter, confusion in enumerate(record.confusions)
        ]

    def _symbols(self) -> list[Symbols[str]]:
        return list(self.columns.symbols.values())[1:]

    def _record(self, cases: CaseBase) -> Record:
        return Record(cases, self._symbols(), self.tags)

    def to_state(self) -> State:
        return {
            "columns": self.columns.to_state(),
            "record": self.record.cases.to_state(),
            "memories": {method: memory.to_state() for method, memory in self.memories.items()},
            "pool": self.pool.to_state(),
            "stack": self.stack.to_state(),
            "accuracies": self.accuracies,
        }

    def restore(self, state: State) -> None:
        self.columns.restore(state["columns"])
        n_values = np.array([FIRST + len(symbols) for symbols in self._symbols()], np.int32)
        self.record = self._record(CaseBase.from_state(state["record"], n_values, len(self.tags)))
        for method, memory in self.memories.items():
            memory.restore(state["memories"][method], len(self.tags))
        self.pool.restore(state["pool"])
        self.stack.restore(state["stack"])
        self.accuracies = {method: float(state["accuracies"][method]) for method in METHODS}


def _field(number: int) -> Callable[[Sequence[Row]], Sequence[str]]:
    return lambda rows: list(map(itemgetter(number), rows))

"""The combiner's second level: from the voters' suggestions to one tag, by any of the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation, VoteExplanation
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.templates import parse_template
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.folds import fold_slices, held_out_parts
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import Memory
from spacy_mbl.tasks.tagging.combining.pooling import WIDTH, Pool
from spacy_mbl.tasks.tagging.combining.settings import METHODS, STACKINGS, VOTINGS
from spacy_mbl.tasks.tagging.combining.voting import VoteCounts
from spacy_mbl.text.token_table import Tokens

# What each of STACKINGS sees besides the suggestions. `tag` is the majority's.
STACKED = ("", "lower[0]", "tag[-1] tag[1]")
TREES = (
    "tag[0] runner_up[0] lower[0]",
    "tag[-1] tag[1] tag[0]",
    "tag[1] tag[2] lower[0]",
    "tag[-1] tag[-2] lower[0]",
    "tag[-1] runner_up[-1] tag[0]",
    "tag[1] runner_up[1] tag[0]",
    "lower[0] tag[1] lower[1]",
    "lower[0] lower[-1]",
    "lower[-2] tag[-1]",
    "lower[2] tag[0]",
    "lower[-1] tag[0]",
    "lower[1] tag[0]",
)
MIN_RUNNER_UP = 0.01  # the forest leaves a word to the pool unless its runner-up is this likely


@dataclass(frozen=True)
class Votes:
    """Words, with each voter's suggestions. Our own voters also have rankings of the tags."""

    words: Tokens
    starts: Ints  # of the sentences
    suggestions: Sequence[tuple[Sequence[str], Ints]]  # per voter: names, and each word's number
    rankings: Mapping[int, Ranking]  # by the voter's number
    pooled: Ranking | None = None  # of the tags, if the voters' bundles were pooled instead

    def columns(self) -> list[tuple[Sequence[str], Ints]]:
        """Return the words in lower case, then the suggestions, all in the form of the
        suggestions."""
        rows, firsts = KeyTable().intern(self.words.keys)
        return [([word.lower() for word in self.words.words_at(firsts)], rows), *self.suggestions]


class MetaLearner(Stored):
    """Learns every method of combining from held-out votes, so that any can be chosen later.

    Its table has a word in lower case, and then each voter's suggestion.
    """

    def __init__(self, names: Sequence[str], tags: Symbols[str]) -> None:
        self.names = names
        self.tags = tags
        wording = {
            f"vote{n}": f"{name} says {{value}} for {{item}}" for n, name in enumerate(names)
        }
        self.columns = Columns(["lower", *wording], wording)
        _, *self.suggestions = self.columns.symbols.values()
        votes = " ".join(f"{name}[0]" for name in self.columns.names[1:])
        self.memories = {
            method: Memory(
                self.columns.window(parse_template(f"{votes} {more}"), tags),
                LearnerOptions(),
                holds_out=True,
            )
            for method, more in zip(STACKINGS, STACKED, strict=True)
        }
        self.pool = Pool(len(names))
        (stage,) = forest_stages(self.columns, tags, [TREES], width=WIDTH, smoothing=2)
        stage.forest.min_runner_up = MIN_RUNNER_UP
        self.stacks = {"forest": Stack([stage])} | {
            method: Stack([memory]) for method, memory in self.memories.items()
        }
        self.accuracies: dict[str, float] = {}  # of the methods, held out

    def fit(self, votes: Votes, labels: Ints, progress: Progress) -> dict[str, Ranking]:
        """Return each method's held-out ranking."""
        sequences = self._read(votes, grow=True)
        cases, labelled = CaseBase.of(sequences.table[:, 1:], labels), labels >= 0
        self.count(cases[labelled])
        progress("voting")
        voted: dict[str, list[Ranking]] = {method: [] for method in VOTINGS}
        by_fold = []
        for fold, others in held_out_parts(labels, fold_slices(votes.starts)):
            counts = VoteCounts(cases[others], self.suggestions, self.tags)
            for method, parts in voted.items():
                parts.append(counts.rank(method, cases.values[fold], 1))
            own = {
                n: r.take(np.arange(fold.start, fold.stop, dtype=np.intp))
                for n, r in votes.rankings.items()
            }
            by_fold.append(_voters_rankings(counts, cases.values[fold], own))
        found = {method: Ranking.join(parts) for method, parts in voted.items()}

        rankings = [Ranking.join(parts) for parts in zip(*by_fold, strict=True)]
        self.pool.fit(rankings, labels)
        pooled = votes.pooled or self.pool.rank(rankings)
        for method, stack in self.stacks.items():
            progress(method)
            start = pooled.copy() if method == "forest" else found["majority"]
            found[method] = cast(Ranking, stack.fit(sequences, labels, silent, start))
        self.accuracies = {m: float((found[m].best == labels)[labelled].mean()) for m in METHODS}
        return found

    def count(self, cases: CaseBase) -> None:
        """Set the counts of the held-out suggestions, with room for all the tags there are now."""
        self.counts = VoteCounts(cases, self.suggestions, self.tags)

    def choose(self, method: str) -> str:
        return max(METHODS, key=self.accuracies.__getitem__) if method == "auto" else method

    def rank(self, method: str, votes: Votes, width: int) -> Ranking:
        sequences = self._read(votes)
        suggested = sequences.table[:, 1:]
        if method in VOTINGS:
            return self.counts.rank(method, suggested, width)
        ranking = self.stacks[method].rank(sequences, self._start(method, suggested, votes), width)
        return ranking.resize(min(width, ranking.labels.shape[1]))

    def _start(self, method: str, suggested: Ints, votes: Votes) -> Ranking:
        """Return what a method's stack improves on."""
        if method == "forest" and votes.pooled is not None:
            return votes.pooled.copy()
        if method == "forest":
            return self.pool.rank(_voters_rankings(self.counts, suggested, votes.rankings))
        return self.counts.rank("majority", suggested, 1)

    def meanings(self, voter: int, suggestions: Sequence[str]) -> list[str]:
        """Return the tag that each of a voter's suggestions stands for. One that training never met
        stands for itself."""
        meant = self.counts.meanings[voter][self.suggestions[voter].encode(suggestions)].tolist()
        return [self.tags[t] if t >= 0 else s for t, s in zip(meant, suggestions, strict=True)]

    def explain(self, method: str, votes: Votes, focus: int) -> VoteExplanation:
        sequences, columns = self._read(votes), votes.columns()
        suggested, final = sequences.table[:, 1:], self.rank(method, votes, WIDTH).row(focus)
        label = self.tags[next(iter(final))]

        def value_at(column: int, word: int) -> str:
            values, numbers = columns[column]
            return values[int(numbers[word])]

        said = {name: value_at(1 + voter, focus) for voter, name in enumerate(self.names)}
        precisions = {
            name: float(self.counts.precisions[voter][suggested[focus, voter]])
            for voter, name in enumerate(said)
        }
        trusted = [
            name for voter, name in enumerate(said) if self.meanings(voter, [said[name]]) == [label]
        ]
        evidence: SupportExplanation | StackExplanation
        if method in VOTINGS:
            given = {
                " and ".join(self.names[voter] for voter in voters): dict(enumerate(scores[0]))
                for voters, scores in self.counts.votes_given(method, suggested[[focus]])
            }
            evidence = self._supports(f"by {method}", final, given)
        else:
            start = self._start(method, suggested, votes)
            evidence = explain_stack(self.stacks[method], sequences, focus, value_at, start)
        pool = self._explain_pool(suggested, votes, focus) if method == "forest" else None
        return VoteExplanation(label, said, precisions, trusted, evidence, pool)

    def _explain_pool(self, suggested: Ints, votes: Votes, focus: int) -> SupportExplanation:
        rankings = _voters_rankings(self.counts, suggested, votes.rankings)
        candidates, shares = self.pool.shares(rankings)
        given = {
            name: dict(zip(candidates[focus].tolist(), some[focus] / np.log(2), strict=True))
            for name, some in zip(self.names, shares, strict=True)
        }
        return self._supports(
            "by the pooled probabilities", self.pool.rank(rankings).row(focus), given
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

    def _read(self, votes: Votes, *, grow: bool = False) -> Sequences:
        columns = dict(zip(self.columns.names, votes.columns(), strict=True))
        if grow:
            for name, (values, _) in columns.items():
                self.columns.symbols[name].add(
                    filter(None, values)
                )  # "" abstains, and gets no code
        return Sequences.of(
            self.columns.table_of(columns, votes.starts[-1], grow=False), votes.starts
        )

    def parts(self) -> Mapping[str, Any]:
        learners = {"memories": self.memories, "stack": self.stacks["forest"]}
        return {"columns": self.columns, "pool": self.pool.weights, **learners}

    def to_state(self) -> State:
        own = {"record": self.counts.cases.to_state(), "accuracies": self.accuracies}
        return {**super().to_state(), **own}

    def restore(self, state: State) -> None:
        super().restore(state)
        n_values = np.array([FIRST + len(symbols) for symbols in self.suggestions], np.int32)
        self.count(CaseBase.from_state(state["record"], n_values, len(self.tags)))
        self.accuracies = {method: float(state["accuracies"][method]) for method in METHODS}


def _voters_rankings(
    counts: VoteCounts, suggested: Ints, own: Mapping[int, Ranking]
) -> list[Ranking]:
    """Return an outside voter's probabilities are those that its suggestion had on held-out
    text."""
    return [
        own.get(voter) or Ranking.of_classes(confusion, WIDTH).take(suggested[:, voter])
        for voter, confusion in enumerate(counts.confusions)
    ]

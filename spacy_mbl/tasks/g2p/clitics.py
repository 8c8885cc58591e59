"""How a possessive or another clitic sounds, by the listed words that have it.

A clitic is an end of a word that holds an apostrophe, such as *'s*, *n't* or *qu'*. The rest is its
host. Each listed word that is a listed host's sound and something more is a case.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.templates import parse_template
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import Memory
from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.tasks.g2p.writing import APOSTROPHE

COLUMNS = {  # with their wording
    "clitic": "the clitic is {quoted}",
    "nearest_phoneme": "its host's nearest phoneme is {quoted}",
    "second_phoneme": "the one beyond that is {quoted}",
}
LONGEST = 7  # letters of a clitic


class Split(NamedTuple):
    """A spelling as a host and a clitic."""

    host: str
    clitic: str
    follows: bool  # whether the clitic comes after the host

    @property
    def name(self) -> str:
        return f"-{self.clitic}" if self.follows else f"{self.clitic}-"

    def join(self, host: str, clitic: str) -> str:
        """Return the two pronunciations in their order."""
        return (f"{host} {clitic}" if self.follows else f"{clitic} {host}").strip()

    def case(self, host: str) -> list[str]:
        inward = without_stress(host).split()[:: -1 if self.follows else 1]
        return [self.name, *inward, "", ""][: len(COLUMNS)]


class Clitics:
    """An IGTree from a clitic and its host's nearest phonemes to the clitic's own.

    It follows from `listed`, which has each spelling's pronunciations joined by tabs.
    """

    def __init__(self, listed: Mapping[str, str]) -> None:
        self.listed = listed
        self.columns = Columns(COLUMNS, COLUMNS)
        self.sounds: Symbols[str] = Symbols(first=0)
        features = parse_template(" ".join(f"{name}[0]" for name in COLUMNS))
        options = LearnerOptions(algorithm="igtree", weighting="order")
        self.memory = Memory(self.columns.window(features, self.sounds), options)
        found = [case for word in listed if APOSTROPHE in word for case in self._cases_in(word)]
        self.support = Counter(case[0] for case, _ in found)
        labels = self.sounds.encode([sound for _, sound in found], grow=True)
        self.memory.add(self._coded([case for case, _ in found], grow=True), labels, None)

    def split(self, spelling: str) -> Split | None:
        """Split a word before a clitic that has cases: best on a listed host, and then the
        commonest."""
        known = (s for s in _splits(spelling) if s.host and s.name in self.support)
        return max(known, key=lambda s: (s.host in self.listed, self.support[s.name]), default=None)

    def commonest_ending(self) -> str:
        """Return the commonest clitic, such as "'s", or "" if there is none."""
        return next((name[1:] for name, _ in self.support.most_common() if name[0] == "-"), "")

    def sounds_on(self, hosts: Sequence[tuple[Split, str]]) -> list[str]:
        """Return the sound of each split's clitic, on a pronunciation of its host."""
        cases = self._coded([split.case(host) for split, host in hosts])
        return self.sounds.decode(Stack([self.memory]).rank(cases).best) if hosts else []

    def explain(self, split: Split, host: str) -> StackExplanation:
        case = split.case(host)
        return explain_stack(Stack([self.memory]), self._coded([case]), 0, lambda n, _: case[n])

    def _cases_in(self, word: str) -> Iterator[tuple[list[str], str]]:
        wholes = [variant.split() for variant in self.listed[word].split("\t")]
        for split in _splits(word):
            if not split.host:  # the lexicon lists the clitic by itself
                yield split.case(""), " ".join(wholes[0])
            if split.host in self.listed:
                for host in self.listed[split.host].split("\t"):
                    n, plain = len(host.split()), without_stress(host)
                    for whole in wholes:
                        own, rest = (
                            (whole[:n], whole[n:]) if split.follows else (whole[-n:], whole[:-n])
                        )
                        if without_stress(" ".join(own)) == plain:
                            yield split.case(host), " ".join(rest)

    def _coded(self, cases: Sequence[Sequence[str]], *, grow: bool = False) -> Sequences:
        columns = [
            self.columns.symbols[name].encode([case[n] for case in cases], grow=grow)
            for n, name in enumerate(COLUMNS)
        ]
        return Sequences.of(np.stack(columns, axis=1))


def _splits(spelling: str) -> Iterator[Split]:
    if (last := spelling.rfind(APOSTROPHE)) < 0:
        return
    for start in (last, last - 1):
        if start >= 0 and len(spelling) - start <= LONGEST:
            yield Split(spelling[:start], spelling[start:], True)
    if 1 < (end := spelling.find(APOSTROPHE) + 1) <= LONGEST:
        yield Split(spelling[end:], spelling[:end], False)

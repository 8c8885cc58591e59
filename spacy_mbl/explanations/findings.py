"""A forest's reasons as sentences: what one more condition does to the counts of two labels."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

from spacy_mbl.explanations.bundles import Part, part_in_doubt, summed
from spacy_mbl.explanations.named_cases import Counts, Step, Test, shown, tests_of
from spacy_mbl.explanations.wording import cases, listed, percent

_NESTED = re.compile(
    r"((?P<kind>prefix|suffix)(?P<size>\d+)|(?P<whole>word|lower))\[(?P<offset>.*)\]"
)
_ALIKE = re.compile(r"^(tag|pos)(?=\[)")  # a word's tag and its POS are one reason
_PHRASE = re.compile("[a-z]+( [a-z]+)+")  # a label that would read as part of the sentence
RUNNER_UP_COLUMNS = ("runner_up[", "rival[")
FEW = 10  # cases, which are given as they are and not as a share


@dataclass(frozen=True)
class Finding:
    """The training cases that meet all `conditions` have the `counts`. Those that meet all but the
    last have the `other_counts`.

    That speaks for `label` and against `rival`, and adds `margin` to the log odds of the two.
    `doubt` is the probability that the chosen label lacked before this stage.
    """

    stage: int
    conditions: Sequence[Test]
    counts: Counts
    other_counts: Counts
    label: Hashable
    rival: Hashable
    margin: float
    doubt: float

    @classmethod
    def at(
        cls, stage: int, path: Sequence[Step], pair: Sequence[Hashable], margin: float, doubt: float
    ) -> "Finding":
        """Return the finding at the last step of a path. `margin` is for the first of a pair of
        labels, if positive."""
        *_, above, here = path
        others = {label: n - here.counts.get(label, 0) for label, n in above.counts.items()}
        label, rival = pair if margin > 0 else pair[::-1]
        conditions = tests_of(path)
        others = {label: n for label, n in others.items() if n > 0}
        return cls(stage, conditions, here.counts, others, label, rival, abs(margin), doubt)

    @property
    def _part(self) -> Part:
        return part_in_doubt(self.label, self.rival)

    def _share(self, label: Hashable, counts: Counts) -> float:
        return share_of(self._part(label), summed(counts, self._part))

    def _rise(self, label: Hashable) -> float:
        return self._share(label, self.counts) - self._share(label, self.other_counts)

    @property
    def weight(self) -> float:
        """The margin, scaled so that evidence counts for little where there was no doubt."""
        return self.margin * self.doubt

    @property
    def is_plain(self) -> bool:
        """Whether the counts show it. A weight may be negative, to correct for other trees."""
        rise, fall = self._rise(self.label), -self._rise(self.rival)
        return bool(self.other_counts) and rise >= 0.01 and fall >= 0 and max(rise, fall) > 0.02

    def __str__(self) -> str:
        """Give the label's figures, and the rival's too where its fall says more."""
        labels = [self.label]
        if self._rise(self.label) < -self._rise(self.rival) / 2:
            labels.append(self.rival)
        own = shares(summed(self.counts, self._part), map(self._part, labels))
        other = listed([percent(self._share(label, self.other_counts)) for label in labels])
        last = self._clause(self.conditions[-1])
        earlier = sorted(self.conditions[:-1], key=lambda test: test.is_own_guess)
        worded = [replace(test, words=self._clause(test)) for test in earlier]
        given = [clause for clause in clauses_of(worded) if clause != last]
        among = f"Where {listed(given)}: if" if given else "If"
        return f"{among} {last}, {own}, against {other} otherwise."

    def _clause(self, test: Test) -> str:
        """Put a test into words. One that is about a guess names only the part in doubt."""
        if test.value is None:
            return test.words
        part = shown(self._part(test.value))
        if test.is_own_guess and not test.feature.startswith(RUNNER_UP_COLUMNS):
            return f"the earlier guess was {part}"
        return test.words.replace(shown(test.value), part)


def share_of(label: Hashable, counts: Counts) -> float:
    return counts.get(label, 0) / (sum(counts.values()) or 1)


def shares(counts: Counts, labels: Iterable[Hashable]) -> str:
    """Put counts into words, such as "71% of 412 cases are VB and 20% NN"."""
    total, (first, *others) = sum(counts.values()), labels

    def name(label: Hashable) -> str:
        return f'"{label}"' if _PHRASE.fullmatch(str(label)) else shown(label)

    def amount(label: Hashable) -> str:
        return f"{counts.get(label, 0):.3g}" if total < FEW else percent(share_of(label, counts))

    verb = "is" if amount(first) == "1" or round(total) == 1 else "are"
    if total == 1 == counts.get(first):
        return f"the one case is {name(first)}"
    rest = (f"{amount(label)} {name(label)}" for label in others)
    return listed([f"{amount(first)} of {cases(total)} {verb} {name(first)}", *rest])


def clauses_of(tests: Sequence[Test]) -> list[str]:
    """Put tests into words, without those that others imply, as a longer ending does a shorter
    one."""
    finest: dict[object, tuple[int, str]] = {}
    for test in tests:
        key: object = test.words
        size = 0
        if match := _NESTED.fullmatch(test.feature):
            key, size = (
                (match["kind"], match["offset"]),
                int(match["size"] or match["whole"] == "word"),
            )
        finest[key] = max(finest.get(key, (-1, "")), (size, test.words))
    return list(dict.fromkeys(words for _, words in finest.values()))


def summary(path: Sequence[Step], part: Part | None = None) -> str:
    """Put into words the conditions of a path, and the commonest labels at its end."""
    conditions = clauses_of(tests_of(path))
    where = f"where {listed(conditions)}" if conditions else "in all of training"
    counts = path[-1].counts if part is None else summed(path[-1].counts, part)
    return f"{where}, {shares(counts, list(counts)[:2])}"


def strongest(findings: Iterable[Finding]) -> list[Finding]:
    """Return the plain findings, the strongest first, and only one about each feature. That an
    earlier stage thought so too is no reason for a reader."""
    kept: dict[str, Finding] = {}
    said: set[str] = set()  # two features may be put into the same words
    for finding in sorted(findings, key=lambda finding: -finding.weight):
        last = finding.conditions[-1]
        lacks_runner_up = last.feature.startswith(RUNNER_UP_COLUMNS) and last.value is None
        feature = _ALIKE.sub("", last.feature)
        is_new = feature not in kept and last.words not in said
        if is_new and not (last.is_own_guess or lacks_runner_up) and finding.is_plain:
            kept[feature] = finding
            said.add(last.words)
    return list(kept.values())

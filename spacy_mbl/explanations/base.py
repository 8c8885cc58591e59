"""What every explanation has: a few plain sentences, and the full terms."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from textwrap import indent

from spacy_mbl.explanations.cases import shown
from spacy_mbl.explanations.wording import percent


class Explained(ABC):
    """It prints as plain sentences. The first line has the label."""

    def __str__(self) -> str:
        return self.text(details=False)

    def details(self) -> str:
        """The terms and counts in full, with the features under their names in templates."""
        return self.text(details=True)

    @abstractmethod
    def text(self, *, details: bool) -> str: ...


def inside(part: Explained | str, *, details: bool, title: str = "") -> str:
    """A part of a larger explanation."""
    return indent(title + (part if isinstance(part, str) else part.text(details=details)), "  ")


def headline(label: Hashable, probabilities: Mapping[Hashable, float]) -> str:
    """`probabilities` has the label's own first."""
    (whole, own), *others = probabilities.items()
    more = "" if whole == label else f" as {shown(whole)}"  # a tag is part of a bundle
    against = "".join(f", against {_likely(p)} for {shown(other)}" for other, p in others[:1])
    return f"{shown(label)}: {_likely(own)} likely{more}{against}."


def _likely(probability: float) -> str:
    return percent(min(probability, 0.999))

"""What every explanation has: a few plain sentences, a drawing of them, and the full terms."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence

from spacy_mbl.explanations.named_cases import shown
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.wording import percent


class Explained(ABC):
    """It prints as plain sentences, and a notebook draws it. The first line has the label."""

    def __str__(self) -> str:
        return str(self.outline(details=False))

    def details(self) -> str:
        """The terms and counts in full, with the features under their names in templates."""
        return str(self.outline(details=True))

    def _repr_html_(self) -> str:
        return self.outline(details=False)._repr_html_()

    @abstractmethod
    def outline(self, *, details: bool) -> Outline: ...


def inside(part: Explained | str, *, details: bool, title: str = "") -> Outline:
    """A part of a larger explanation."""
    return (Outline(part) if isinstance(part, str) else part.outline(details=details)).titled(title)


def decision(
    label: Hashable, probabilities: Mapping[Hashable, float], reasons: Sequence[Outline]
) -> Outline:
    """`probabilities` has the label's own first."""
    (whole, own), *others = probabilities.items()
    more = "" if whole == label else f" as {shown(whole)}"  # a tag is part of a bundle
    against = "".join(f", against {_likely(p)} for {shown(other)}" for other, p in others[:1])
    return Outline(f"{shown(label)}: {_likely(own)} likely{more}{against}.", reasons, probabilities)


def _likely(probability: float) -> str:
    return percent(min(probability, 0.999))

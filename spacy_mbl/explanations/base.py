"""What every explanation has: a few plain sentences, a drawing of them, and the full terms."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence

from spacy_mbl.explanations.bundles import part_in_doubt, summed
from spacy_mbl.explanations.named_cases import shown
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.wording import percent


class Explained(ABC):
    """An explanation, which prints as plain sentences and which a notebook draws. The first line
    has the label."""

    def __str__(self) -> str:
        return str(self.outline(details=False))

    def details(self) -> str:
        """Return the terms and counts in full, with the features under their names in templates."""
        return str(self.outline(details=True))

    def _repr_html_(self) -> str:
        return self.outline(details=False)._repr_html_()

    @abstractmethod
    def outline(self, *, details: bool) -> Outline: ...


def inside(part: Explained | str, *, details: bool, title: str = "") -> Outline:
    """Return the outline of a part of a larger explanation."""
    return (Outline(part) if isinstance(part, str) else part.outline(details=details)).titled(title)


def decision(
    label: Hashable, probabilities: Mapping[Hashable, float], reasons: Sequence[Outline]
) -> Outline:
    """Return the outline of a choice between labels. `probabilities` has the label's own first."""
    first, *others = probabilities
    part = part_in_doubt(first, others[0] if others else None)
    sums = summed(probabilities, part)
    more = "" if shown(part(first)) == shown(label) else f" as {shown(part(first))}"
    text = f"{shown(label)}: {_likely(sums[part(first)])} likely{more}"
    if others:
        rival = shown(part(others[0]))
        rival = rival if any(map(str.isalnum, rival)) else f'"{rival}"'  # a tag may be a full stop
        text += f", against {_likely(sums[part(others[0])])} for {rival}"
    return Outline(f"{text}.", reasons, probabilities)


def _likely(probability: float) -> str:
    return percent(min(probability, 0.999))

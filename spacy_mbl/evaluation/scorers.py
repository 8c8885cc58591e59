"""The scorers that the components declare."""

from spacy_mbl.pipeline.base.declaring import declarations
from spacy_mbl.pipeline.base.scoring import Scorer


def scorers() -> list[Scorer]:
    """Return one of each kind, in the order of the components."""
    kinds = dict.fromkeys(declaration.part("scorer") for declaration in declarations())
    return [kind() for kind in kinds]


def headlines() -> dict[str, str]:
    """Return the title of each main score, by its key."""
    return {key: title for scorer in scorers() for key, title in scorer.HEADLINES.items()}

from spacy_mbl.learners.arrays import Doubles, Floats, Ints

_Edit = tuple[str, str, str, str, bool]

def apply_edit(edit: _Edit, word: str) -> str | None: ...
def add_outcomes(
    outcomes: list[dict[str, float]],
    words: list[str],
    lowered: list[str],
    edits: list[tuple[bool, _Edit]],
    labels: Ints,
    probs: Floats,
    least: float,
    hopeless: float,
) -> Doubles:
    """Add the probability of each word's ranked edits to the forms that they give.

    Each edit comes after whether it takes the word in lower case. Those under `least`, or under
    `hopeless` times the best that fits, are passed over. Return the probability of that best one.
    """

"""PARSEVAL. Places are counted in characters, so the two Docs may have different tokens."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from typing import Any, TypeAlias

from spacy.tokens import Doc

from spacy_mbl.pipeline.trees import KEY, ROOT
from spacy_mbl.tasks.measures import per_type, prf

Bracket: TypeAlias = tuple[int, int, str]

# evalb's COLLINS.prm, and the universal tag for the same marks.
PUNCTUATION = {",", ":", "``", "''", ".", "PUNCT"}
SAME_LABEL = {"PRT": "ADVP"}


def brackets_of(gold: Doc, predicted: Doc, *, evalb: bool) -> tuple[list[Bracket], list[Bracket]]:
    """Both Docs' brackets. With `evalb`, the gold Doc's punctuation and wrappers do not count."""
    counted = [
        not (evalb and token.tag_ in PUNCTUATION)
        for token in gold
        for _ in "".join(token.text.split())
    ]
    place_of = list(accumulate(counted, initial=0))

    def read(doc: Doc) -> list[Bracket]:
        ends = accumulate((len("".join(token.text.split())) for token in doc), initial=0)
        places = [place_of[min(end, len(counted))] for end in ends]
        found = [(places[s.start], places[s.end], s.label_) for s in doc.spans.get(KEY, ())]
        if not evalb:
            return found
        return [
            (a, b, SAME_LABEL.get(name, name)) for a, b, name in found if a < b and name != ROOT
        ]

    return read(gold), read(predicted)


def parseval(
    pairs: Iterable[tuple[Doc, Doc]], *, labelled: bool, evalb: bool = True
) -> dict[str, Any]:
    """Score pairs of a gold and a predicted Doc."""
    right, predicted, gold = Counter[str](), Counter[str](), Counter[str]()
    for pair in pairs:
        wanted, found = (
            Counter((start, end, label if labelled else "") for start, end, label in brackets)
            for brackets in brackets_of(*pair, evalb=evalb)
        )
        for total, some in ((right, wanted & found), (predicted, found), (gold, wanted)):
            total.update(label for _, _, label in some.elements())
    return {
        **prf(right.total(), predicted.total(), gold.total()),
        "n": gold.total(),
        "n_predicted": predicted.total(),
        "per_type": per_type(right, predicted, gold),
    }

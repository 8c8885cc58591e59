"""The arcs of a treebank that its held-out trees confidently contradict."""

import numpy as np

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.kernels.dependencies import Arcs
from spacy_mbl.explanations.suspects import Suspect, find_suspects
from spacy_mbl.tasks.parsing.gold import GoldArcs
from spacy_mbl.text.labelled_text import ROOT, Text


def suspect_arcs(
    text: Text, gold: GoldArcs, arcs: Arcs, relations: Ranking, names: Symbols[str]
) -> list[Suspect]:
    """Return the suspects, whose labels are such as "obj of 3:saw"."""
    is_root = arcs["head"] == arcs["word"]
    found, probs = relations.best, arcs["prob"] * np.where(is_root, 1, relations.probs[:, 0])
    differs = (gold.heads != arcs["head"]) | (gold.relations >= 0) & (gold.relations != found)
    wrong = np.flatnonzero(differs & (gold.heads >= 0))
    firsts = text.starts[np.searchsorted(text.starts, wrong, side="right") - 1]

    def named(word: int, first: int, head: int, relation: int) -> str:
        name = names[relation] if relation >= 0 else "_"
        return ROOT if head == word else f"{name} of {head - first + 1}:{text.words[head]}"

    labels: Symbols[str] = Symbols(first=0)
    given, predicted = np.full((2, len(arcs)), -1, np.int32)
    for column, heads, own in ((given, *gold), (predicted, arcs["head"], found)):
        fields = (some.tolist() for some in (wrong, firsts, heads[wrong], own[wrong]))
        column[wrong] = labels.encode(list(map(named, *fields)), grow=True)
    held_out = Ranking(predicted[:, None], probs[:, None].astype(np.float32))
    return list(find_suspects(text.words, text.starts, given, held_out, labels))

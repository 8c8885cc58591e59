"""Draw the IGTree that docs/memory-based-learning.md trains: python -m scripts.docs.draw_igtree"""

from itertools import groupby
from typing import Any

from scripts.docs.examples import ROOT, blocks
from spacy_mbl.drawing.spans import Bracket, draw_tree
from spacy_mbl.explanations.named_cases import Step, format_counts

PICTURE = ROOT / "docs/images/igtree.svg"


def picture() -> str:
    names: dict[str, Any] = {"print": lambda *_: None}
    exec(blocks(ROOT / "docs/memory-based-learning.md", "python")[0], names)
    paths = [names["tree"].explain(row).path for row in names["rows"]]
    by_values = {tuple(step.test.value for step in path[1:]): path for path in paths}
    is_inner = {values[:n] for values in by_values for n in range(len(values))}
    leaves = [by_values[values] for values in sorted(by_values.keys() - is_inner)]
    brackets = []
    for depth in range(max(map(len, leaves)) - 1):
        for _, places in groupby(range(len(leaves)), lambda i: leaves[i][: depth + 1]):  # noqa: B023
            first, *others = places
            if len(path := leaves[first]) > depth + 1:
                label = f"{_question(path[depth])}: {format_counts(path[depth].counts)}"
                brackets.append(Bracket(first, first + 1 + len(others), label))
    brackets.sort(key=lambda bracket: (bracket.start, -bracket.end))
    answers = [format_counts(path[-1].counts) for path in leaves]
    return draw_tree(answers, [_question(path[-1]) for path in leaves], brackets) + "\n"


def _question(step: Step) -> str:
    if step.test is None:
        return "all nouns"
    return f"{'last letter' if step.test.feature == 'x1' else 'before it'} {step.test.value}"


if __name__ == "__main__":
    PICTURE.write_text(picture(), "utf-8")

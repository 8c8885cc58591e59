"""What a trained component holds, as tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from spacy_mbl.drawing.tables import Table
from spacy_mbl.explanations.named_cases import Test, format_counts, value_of
from spacy_mbl.learners.sequences import Window
from spacy_mbl.learners.stacking.stages import ForestStage, Memory
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from spacy_mbl.tasks import Task

N_BRANCHES = 4  # the fullest of each node


def inspect(task: Task[Any], tree: int, depth: int) -> Iterator[Table]:
    """Yield tables of what a task holds. `tree` is the number of the tree whose top `depth` levels
    are shown."""
    yield Table(["Holds", ""], list(task.facts()), 2)
    trees: list[tuple[Window, CountTree]] = []
    for title, stack in task.stacks().items():
        forest_rows = []
        for number, stage in enumerate(stack.stages, 1):
            names = stage.window.names
            if isinstance(stage, Memory):
                learner = stage.learner
                trees.append((stage.window, learner.full_tree))
                rows = [[names[f], f"{learner.weights[f]:.4f}"] for f in learner.order]
                size = f"{len(learner.cases):,} cases, {len(learner.full_tree):,} nodes"
                yield Table(
                    [f"Tree {len(trees)}, {title or f'stage {number}'}: {size}", "Weight"], rows
                )
            elif isinstance(stage, ForestStage):
                # A tagger's last group is that of the commonest words.
                weights = iter(stage.forest.weights[-1, 2:].tolist())
                for its in stage.forest.trees:
                    trees.append((stage.window, its))
                    levels = " ".join(f"{names[f]} {next(weights):.2f}" for f in its.order)
                    forest_rows.append([str(len(trees)), str(number), levels, f"{len(its):,}"])
        if forest_rows:
            heading = f"Features and their weights in the {title or 'forest'}"
            yield Table(["Tree", "Stage", heading, "Nodes"], forest_rows, 3)
    if tree <= len(trees):
        yield Table([f"The top of tree {tree}", "Counts"], list(_top(*trees[tree - 1], depth)), 2)


def _top(window: Window, tree: CountTree, depth: int) -> Iterator[list[str]]:
    parents, values, *_ = tree.export()
    pending = [(0, 0)]
    while pending:
        node, level = pending.pop()
        test = "all cases"
        if level:
            feature = tree.order[level - 1]
            value = value_of(window.symbols[feature], values[node])
            test = f"{'  ' * level}{Test(window.names[feature], value)}"
        counts = Counter({window.labels[label]: n for label, n in tree.counts_at(node).items()})
        yield [test, format_counts(dict(counts.most_common()), ",.0f")]
        below = (np.flatnonzero(parents[1:] == node) + 1).tolist() if level < depth else []
        fullest = sorted(below, key=lambda child: -sum(tree.counts_at(child).values()))
        pending += [(child, level + 1) for child in reversed(fullest[:N_BRANCHES])]

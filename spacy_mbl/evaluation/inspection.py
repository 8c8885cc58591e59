"""What a trained component holds, as tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from spacy_mbl.core.explanations import EDGE, format_counts
from spacy_mbl.core.kernels.tree import CountTree
from spacy_mbl.core.symbols import FIRST
from spacy_mbl.evaluation.summary import Table, percent
from spacy_mbl.tasks.brackets.parser import Parser
from spacy_mbl.tasks.chunking.chunker import Chunker
from spacy_mbl.tasks.combining.combiner import Combiner
from spacy_mbl.tasks.constraints.relaxation import Relaxation
from spacy_mbl.tasks.g2p.converter import Converter
from spacy_mbl.tasks.memories import Memory, MemoryStack
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.tagging.lexical import LexicalModel
from spacy_mbl.tasks.tagging.mbt import Mbt
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.tasks.templates import Feature
from spacy_mbl.tasks.windows import Windows

N_BRANCHES = 4  # the fullest of each node
N_COMMON = 8


def learners_of(task: Any) -> Iterator[tuple[str, Memory[Any] | Stack[Any]]]:
    model = task.guesser if isinstance(task, Converter) else getattr(task, "model", task)
    if isinstance(model, Mbt):
        yield from zip(("known words", "unknown words"), model.memories, strict=True)
    elif isinstance(model, LexicalModel):
        yield "guesser", model.guesser.stack
    elif isinstance(model, Combiner):
        yield "judge", model.judge.stack
    elif isinstance(model.stack, MemoryStack):
        yield from ((f"stage {n}", m) for n, m in enumerate(model.stack.memories, 1))
    else:
        yield "forest", model.stack


def inspect(task: Tagger | Chunker | Parser | Converter, tree: int, depth: int) -> Iterator[Table]:
    """`tree` is the number of the tree whose top `depth` levels are shown."""
    yield Table(["Holds", ""], list(_facts(task)), 2)
    trees: list[tuple[Windows[Any], Sequence[Feature], CountTree]] = []
    for title, part in learners_of(task):
        rows = []
        if isinstance(part, Memory):
            learner = part.learner
            trees.append((part.windows, part.features, learner.full_tree))
            rows = [[str(part.features[f]), f"{learner.weights[f]:.4f}"] for f in learner.order]
            size = f"{len(learner.cases):,} cases, {len(learner.full_tree):,} nodes"
            yield Table([f"Tree {len(trees)}, {title}: {size}", "Weight"], rows)
            continue
        for number, (stage, features) in enumerate(zip(part.stages, part.features, strict=True), 1):
            # A tagger's last group is that of the commonest words.
            weights = iter(stage.forest.weights[-1, 2:].tolist())
            for its in stage.forest.trees:
                trees.append((part.windows, features, its))
                levels = " ".join(f"{features[f]} {next(weights):.2f}" for f in its.order)
                rows.append([str(len(trees)), str(number), levels, f"{len(its):,}"])
        yield Table(
            ["Tree", "Stage", f"Features and their weights in the {title}", "Nodes"], rows, 3
        )
    if tree <= len(trees):
        yield Table([f"The top of tree {tree}", "Counts"], list(_top(*trees[tree - 1], depth)), 2)


def _facts(task: Tagger | Chunker | Parser | Converter) -> Iterator[list[str]]:
    if isinstance(task, Converter):
        for source, listed in task.listed.items():
            yield [f"Words from the {source}", f"{len(listed):,}"]
        yield ["Not aligned", f"{len(task.unaligned):,}: {' '.join(task.unaligned[:N_COMMON])}"]
        yield ["Letters", " ".join(sorted(task.guesser.alphabet.symbols)[:100])]
        yield ["Vowels", " ".join(task.guesser.columns.vowels[:100])]
        return
    labels = task.tags if isinstance(task, Tagger) else task.types
    yield ["Labels", f"{len(labels):,}: {' '.join(labels.symbols[:60])}"]
    corrections = task.corrections if isinstance(task, Tagger) else task.input.corrections
    yield ["Corrected sentences", f"{len(corrections.sentences):,}"]
    if not isinstance(task, Tagger):
        return
    counts = task.lexicon.counts
    ambiguous = sorted(word for word in counts if len(counts[word]) > 1)
    yield ["Words in the lexicon", f"{len(counts):,}, of which {len(ambiguous):,} are ambiguous"]
    uses = Counter({word: sum(counts[word].values()) for word in ambiguous})
    for word, _ in uses.most_common(N_COMMON):
        yield [f"  {word}", look_up(task, word)]
    if isinstance(model := task.model, Relaxation):
        yield ["Learned constraints", f"{len(model.learned.rules):,}"]
        yield from ([f"Rules of {file.name}", f"{len(file.rules):,}"] for file in model.written)
    if isinstance(model, Combiner):
        held_out = dict(zip(model.names, model.judge.record.accuracies, strict=True))
        yield from ([f"Voter {name}", percent(value)] for name, value in held_out.items())
        yield from ([f"Method {m}", percent(value)] for m, value in model.judge.accuracies.items())


def look_up(task: Tagger | Converter, word: str) -> str:
    """A word's entry in the lexicon."""
    if isinstance(task, Converter):
        ((source, scored),) = task.convert([word], n=100, stress=True)
        return ", ".join(p for p, _ in scored) if source in task.listed else "not listed"
    counts = Counter({task.tags[t]: n for t, n in task.lexicon.counts.get(word, {}).items()})
    return format_counts(dict(counts.most_common()), ",") or "not listed"


def _top(
    windows: Windows[Any], features: Sequence[Feature], tree: CountTree, depth: int
) -> Iterator[list[str]]:
    parents, values, *_ = tree.export()
    pending = [(0, 0)]
    while pending:
        node, level = pending.pop()
        test = "all cases"
        if level:
            feature, code = features[tree.order[level - 1]], values[node]
            value = windows.symbols_of(feature)[code] if code >= FIRST else (EDGE, None)[code]
            test = f"{'  ' * level}{feature}={value!r}"
        counts = Counter({windows.labels[label]: n for label, n in tree.counts_at(node).items()})
        yield [test, format_counts(dict(counts.most_common()), ",.0f")]
        below = (np.flatnonzero(parents[1:] == node) + 1).tolist() if level < depth else []
        fullest = sorted(below, key=lambda child: -sum(tree.counts_at(child).values()))
        pending += [(child, level + 1) for child in reversed(fullest[:N_BRANCHES])]

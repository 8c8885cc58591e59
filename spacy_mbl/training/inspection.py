"""What a trained component holds, as tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from spacy_mbl.evaluation.summary import Table, percent
from spacy_mbl.explanations.cases import Test, format_counts, value_of
from spacy_mbl.learners.kernels.tree import CountTree
from spacy_mbl.learners.sequences import Window
from spacy_mbl.learners.stack import Stack
from spacy_mbl.learners.stages import ForestStage, Memory
from spacy_mbl.tasks import Task
from spacy_mbl.tasks.chunking.span_task import SpanTask
from spacy_mbl.tasks.g2p.pronouncer import Pronouncer
from spacy_mbl.tasks.lemmatizing.lemmatizer import Lemmatizer
from spacy_mbl.tasks.tagging.candidates import CandidateModel
from spacy_mbl.tasks.tagging.combining.combiner import Combiner
from spacy_mbl.tasks.tagging.constraints.relaxation import Relaxation
from spacy_mbl.tasks.tagging.mbt import Mbt
from spacy_mbl.tasks.tagging.neighbours import NeighbourTagging
from spacy_mbl.tasks.tagging.tagger import Tagger
from spacy_mbl.tasks.tokenizing.tokenizer import Tokenizer

N_BRANCHES = 4  # the fullest of each node
N_COMMON = 8


def stacks_of(task: Any) -> Iterator[tuple[str, Stack]]:
    """A task's learners, each with a title."""
    model = task.guesser if isinstance(task, Lemmatizer) else getattr(task, "model", task)
    if isinstance(model, Pronouncer):
        yield "", model.converter.guesser.stack
        if model.homographs:
            yield "forest of homographs", model.homographs.stack
    elif isinstance(model, Tokenizer):
        yield "forest of tokens", model.token_stack
        yield "forest of sentences", model.sentence_stack
        yield "forest of splits", model.split_stack
        if model.has_caseless_stack:
            yield "forest of sentences without case", model.caseless_stack
        if model.types.letters is not None:
            yield "forest of letters", model.types.letters.stack
    elif isinstance(model, Mbt):
        for title, memory in zip(("known words", "unknown words"), model.memories, strict=True):
            yield title, Stack([memory])
    elif isinstance(model, CandidateModel):
        yield "guesser", model.guesser.stack
    elif isinstance(model, Combiner):
        yield "combiner", model.meta_learner.stacks["forest"]
    elif not isinstance(model, NeighbourTagging):
        yield "", model.stack


def inspect(task: Task[Any], tree: int, depth: int) -> Iterator[Table]:
    """`tree` is the number of the tree whose top `depth` levels are shown."""
    yield Table(["Holds", ""], list(_facts(task)), 2)
    trees: list[tuple[Window, CountTree]] = []
    for title, stack in stacks_of(task):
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


def _facts(task: Task[Any]) -> Iterator[list[str]]:
    if isinstance(task, Pronouncer):
        for source, listed in task.converter.listed.items():
            yield [f"Words from the {source}", f"{len(listed):,}"]
        guesser = task.converter.guesser
        yield ["Letters", " ".join(sorted(guesser.alphabet.symbols)[:100])]
        yield ["Vowels", " ".join(guesser.columns.vowels[:100])]
        for title, words in {
            "Not aligned": task.converter.unaligned,
            "Homographs": sorted(task.homographs.of_word),
            "Tied to tags": sorted(task.ties),
            "Spoken forms": sorted(task.spoken_forms),
        }.items():
            yield [title, f"{len(words):,}: {' '.join(words[:N_COMMON])}"]
        return
    if isinstance(task, Lemmatizer):
        yield ["Words with their tags and lemma", f"{len(task.counts):,}"]
        yield ["The user's entries", f"{len(task.own):,}"]
        scripts = task.guesser.labels.symbols
        yield ["Edit scripts", f"{len(scripts):,}: {', '.join(scripts[:N_COMMON])}"]
        return
    assert isinstance(task, Tagger | SpanTask)
    labels = task.tags if isinstance(task, Tagger) else task.types
    yield ["Labels", f"{len(labels):,}: {' '.join(labels.symbols[:60])}"]
    yield ["Corrected sentences", f"{len(task.reader.corrections.sentences):,}"]
    for own in task.word_memories():
        yield ["Encoder", f"{own.name} at revision {own.revision}, up to layer {own.layer}"]
        n_cases, width = own.memory.keys.shape
        yield [
            "Its memory",
            f"{n_cases:,} words in {width} dimensions, {len(own.sentences):,} sentences",
        ]
    if not isinstance(task, Tagger):
        return
    counts = task.lexicon.counts
    ambiguous = sorted(word for word in counts if len(counts[word]) > 1)
    yield ["Words in the lexicon", f"{len(counts):,}, of which {len(ambiguous):,} are ambiguous"]
    uses = Counter({word: sum(counts[word].values()) for word in ambiguous})
    for word, _ in uses.most_common(N_COMMON):
        yield [f"  {word}", look_up(task, word)]
    if isinstance(model := task.model, Mbt) and model.open_class:
        yield ["Open classes", " ".join(model.open_class)]
    if isinstance(model, Relaxation):
        yield ["Learned constraints", f"{len(model.learned.rules):,}"]
        yield from ([f"Rules of {file.name}", f"{len(file.rules):,}"] for file in model.written)
    if isinstance(model, Combiner):
        held_out = dict(zip(model.names, model.meta_learner.counts.accuracies, strict=True))
        yield from ([f"Voter {name}", percent(value)] for name, value in held_out.items())
        yield from (
            [f"Method {m}", percent(value)] for m, value in model.meta_learner.accuracies.items()
        )


def look_up(task: Tagger | Pronouncer | Lemmatizer, word: str) -> str:
    """A word's entry in the lexicon."""
    if isinstance(task, Lemmatizer):
        uses = {f"{lemma} as {w.pos or w.xpos}" for w, lemma in task.counts if w.text == word}
        return ", ".join(sorted(uses)) or "not listed"
    if isinstance(task, Pronouncer):
        ((source, scored),) = task.converter.convert([word], n=100, stress=True)
        return ", ".join(p for p, _ in scored) if source in task.converter.listed else "not listed"
    counts = Counter({task.tags[t]: n for t, n in task.lexicon.counts.get(word, {}).items()})
    return format_counts(dict(counts.most_common()), ",") or "not listed"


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

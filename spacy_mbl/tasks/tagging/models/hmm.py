"""A hidden Markov model, whose transitions come from n-grams or from TreeTagger's decision tree.

A path scores the product of p(tag | word) and p(tag | the tags before) / p(tag). By Bayes's rule
that is the usual product of emissions and transitions, apart from a constant.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, Ranking, softmax
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.kernels.viterbi import best_paths_in_context
from spacy_mbl.decoding.transitions import Transitions, classes_of
from spacy_mbl.explanations.named_cases import EDGE
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, pack, require, unpack_ints
from spacy_mbl.learners.sequences import windows_of_labels
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.models.base import TagChoice
from spacy_mbl.tasks.tagging.models.candidates import CandidateModel
from spacy_mbl.tasks.tagging.settings import HmmSettings
from spacy_mbl.text.labelled_text import Text


class Hmm(CandidateModel[HmmSettings]):
    """Tags by the likeliest path through the words' candidates.

    `tree` is (nodes, 2) with TreeTagger's questions, as `Transitions.grow` gives them, or
    empty.
    """

    def __init__(self, settings: HmmSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.transitions = Transitions(self.tags, settings.context)
        self.tree = np.empty((0, 2), np.int32)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        self.guesser.fit(text, labels, progress)
        progress("transitions")
        self.transitions.add(labels, text.starts)
        if self.settings.transitions == "tree":
            self.tree = self.transitions.grow(self.settings.least_gain)
        self._compile()

    def add(self, text: Text, labels: Ints) -> None:
        self.guesser.add(text, labels)
        self.transitions.add(labels, text.starts)
        self._compile()

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        """Tag some sentences. A tag's probability is the one that it has with the rest of the best
        path held fixed."""
        lexical = self.candidates(sentences)
        path, _, scores = self._decode(lexical, sentences.starts)
        probs = softmax(np.log(lexical.probs.clip(1e-30)) + scores.sum(axis=0), lexical.labels >= 0)
        return TagChoice(path, Ranking.of(lexical.labels, probs, width))

    def explain(self, sentence: Sentences, focus: int) -> SupportExplanation:
        lexical = self.candidates(sentence)
        path, around, scores = self._decode(lexical, sentence.starts)
        final = self.tag(sentence, self.width).ranking.row(focus)
        names = [*self.tags.symbols, repr(EDGE)]
        order = self.settings.context
        shown = 2 if self.settings.transitions == "bigrams" else order + 1
        candidates = []
        for k, (label, start) in enumerate(lexical.row(focus).items()):
            tags = [names[other] for other in around[focus]]
            tags[order] = f"<{names[label]}>"
            supports = [
                Support(
                    " ".join(tags[: n + order + 1][-shown:]), float(scores[n, focus, k] / np.log(2))
                )
                for n in range(min(shown, len(path) + 1 - focus))
            ]
            candidates.append(Candidate(names[label], start, final[label], supports))
        return SupportExplanation.of(names[path[focus]], "part of the likeliest path", candidates)

    def _decode(self, lexical: Ranking, starts: Ints) -> tuple[Ints, Ints, Floats]:
        """Return the best path; each word's window of it; the transitions that each candidate is
        in."""
        table, edge, order = self._table, len(self.tags), self.settings.context
        path = best_paths_in_context(*lexical, starts, table.scores, table.contexts)
        around = classes_of(windows_of_labels(path, starts, range(-order, order + 1)), edge)
        window = [*around.T[:order, :, None], lexical.labels, *around.T[order + 1 :, :, None]]
        scores = [table.of(*window[n : n + order + 1]) for n in range(order + 1)]
        for n in range(2, order + 1):  # nothing follows the edge
            scores[n] *= window[order + n - 1] != edge
        return path, around, np.stack(scores)

    def _compile(self) -> None:
        if (kind := self.settings.transitions) == "tree":
            self._table = self.transitions.tree(self.tree)
        else:
            self._table = self.transitions.ngrams(
                bigrams=kind == "bigrams", trigrams=kind == "trigrams"
            )

    def parts(self) -> Mapping[str, Any]:
        return {"guesser": self.guesser, "transitions": self.transitions}

    def to_state(self) -> State:
        return {**super().to_state(), "tree": pack(self.tree)}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.tree = unpack_ints(state["tree"], [None, 2], FIRST + len(self.tags), least=-1)
        require((self.tree[:, 0] < self.settings.context).all(), "a tree looks too far back")
        self._compile()

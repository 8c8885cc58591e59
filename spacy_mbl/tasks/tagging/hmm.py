"""A hidden Markov model, whose transitions come from n-grams or from TreeTagger's decision tree.

A path scores the product of p(tag | word) and p(tag | the tags before) / p(tag). By Bayes's rule
that is the usual product of emissions and transitions, apart from a constant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.core.arrays import Floats, Ints, Ranking, softmax
from spacy_mbl.core.explanations import EDGE, Candidate, Support, SupportExplanation
from spacy_mbl.core.kernels.viterbi import best_paths
from spacy_mbl.core.options import check_choice, check_number
from spacy_mbl.core.sequences import windows_of_labels
from spacy_mbl.core.storage import State, pack, require, unpack_ints
from spacy_mbl.core.symbols import FIRST
from spacy_mbl.core.transitions import Transitions, classes_of
from spacy_mbl.tasks.tagging.lexical import LexicalModel, LexicalSettings
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.model import Choice, Words
from spacy_mbl.tasks.text import Progress, Text
from spacy_mbl.tasks.windows import Windows

SUFFIX_TREES = (
    "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0]",
    "lower[0]",
    "rare[0] shape[0]",
)


@dataclass(frozen=True)
class HmmSettings(LexicalSettings):
    """docs/other-taggers.md describes each."""

    word_trees: Sequence[str] = SUFFIX_TREES
    transitions: str = "trigrams"
    least_gain: float = 20.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("transitions", self.transitions, ("bigrams", "trigrams", "tree"))
        check_number("least_gain", self.least_gain, 0.01)

    def model(self, windows: Windows[str], lexicon: Lexicon) -> "Hmm":
        return Hmm(self, windows, lexicon)


class Hmm(LexicalModel):
    def __init__(self, settings: HmmSettings, windows: Windows[str], lexicon: Lexicon) -> None:
        super().__init__(settings, windows, lexicon)
        self.settings = settings
        self.transitions = Transitions()
        self.tree = np.empty((0, 2), np.int32)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        self.guesser.fit(text, labels, progress)
        progress("transitions")
        self.transitions.add(labels, text.starts)
        if self.settings.transitions == "tree":
            self.tree = self.transitions.grow(len(self.labels), self.settings.least_gain)
        self._compile()

    def add(self, text: Text, labels: Ints) -> None:
        self.guesser.add(text, labels)
        self.transitions.add(labels, text.starts)
        self._compile()

    def tag(self, words: Words, width: int) -> Choice:
        """A tag's probability is the one that it has with the rest of the best path held fixed."""
        lexical = self.candidates(words)
        path, _, scores = self._decode(lexical, words.sequences.starts)
        probs = softmax(np.log(lexical.probs.clip(1e-30)) + scores.sum(axis=0), lexical.labels >= 0)
        return Choice(path, Ranking.of(lexical.labels, probs, width))

    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> SupportExplanation:
        lexical = self.candidates(sentence)
        path, around, scores = self._decode(lexical, sentence.sequences.starts)
        final = self.tag(sentence, self.width).ranking.row(focus)
        names = [*self.labels.symbols, repr(EDGE)]
        shown = 2 if self.settings.transitions == "bigrams" else 3
        candidates = []
        for k, (label, start) in enumerate(lexical.row(focus).items()):
            tags = [names[other] for other in around[focus]]
            tags[2] = f"<{names[label]}>"
            supports = [
                Support(
                    " ".join(tags[n + 3 - shown : n + 3]), float(scores[n, focus, k] / np.log(2))
                )
                for n in range(min(shown, len(texts) + 1 - focus))
            ]
            candidates.append(Candidate(names[label], start, final[label], supports))
        return SupportExplanation.of(names[path[focus]], "part of the likeliest path", candidates)

    def _decode(self, lexical: Ranking, starts: Ints) -> tuple[Ints, Ints, Floats]:
        """The best path; each word's window of it; the three transitions of each candidate."""
        table, edge = self._table, len(self.labels)
        path = best_paths(*lexical, starts, table.scores, 1e-30, table.contexts)
        around = classes_of(windows_of_labels(path, starts, range(-2, 3)), edge)
        a, b, _, d, e = around.T[:, :, None]
        c = lexical.labels
        scores = np.stack([table.of(a, b, c), table.of(b, c, d), table.of(c, d, e) * (d != edge)])
        return path, around, scores

    def _compile(self) -> None:
        kind, n_classes = self.settings.transitions, len(self.labels)
        if kind == "tree":
            self._table = self.transitions.tree(n_classes, self.tree)
        else:
            self._table = self.transitions.ngrams(
                n_classes, bigrams=kind == "bigrams", trigrams=kind == "trigrams"
            )

    def to_state(self) -> State:
        return {
            "guesser": self.guesser.to_state(),
            "transitions": self.transitions.to_state(),
            "tree": pack(self.tree),
        }

    def restore(self, state: State) -> None:
        self.guesser.restore(state["guesser"])
        self.transitions.restore(state["transitions"], len(self.labels))
        self.tree = unpack_ints(state["tree"], [None, 2], FIRST + len(self.labels), least=-1)
        require((self.tree[:, 0] < 2).all(), "a tree asks about a third tag")
        self._compile()

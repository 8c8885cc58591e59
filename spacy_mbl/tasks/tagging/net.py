"""Net-Tagger (Schmid 1994): a network over its own outputs for the words to the left, and the
lexical probabilities of the focus and the words to its right."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from thinc.api import Adam, Linear, Model, NumpyOps, Relu, chain
from threadpoolctl import threadpool_limits

from spacy_mbl.core.arrays import Floats, Ints, Ranking, softmax
from spacy_mbl.core.explanations import Candidate, Support, SupportExplanation
from spacy_mbl.core.options import check_count
from spacy_mbl.core.sequences import cut_long, windows_of_labels
from spacy_mbl.core.storage import State, pack, require, unpack
from spacy_mbl.core.symbols import FIRST
from spacy_mbl.tasks.tagging.lexical import LexicalModel, LexicalSettings
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.model import Choice, Words
from spacy_mbl.tasks.text import Progress, Text
from spacy_mbl.tasks.windows import Windows

AFFIX_TREES = (
    "lower[0] word[0]",
    "rare[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0]",
    "rare[0] shape[0]",
    "rare[0] case[0] prefix2[0] prefix3[0]",
)
BATCH = 256
MIN_UPDATES = 60  # per epoch, so that a small corpus is gone through several times
RATE = 0.01
ECHO = 8.0  # with no hidden layer, the weight from each of the focus's tags to itself at the start
SENTENCES = 512  # that are tagged side by side


@dataclass(frozen=True)
class NetSettings(LexicalSettings):
    """docs/other-taggers.md describes each."""

    word_trees: Sequence[str] = AFFIX_TREES
    left: int = 3
    right: int = 2
    hidden: int = 0
    epochs: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("left", "right"):
            check_count(name, getattr(self, name), 0, 10)
        check_count("hidden", self.hidden, 0, 10_000)
        check_count("epochs", self.epochs, 1, 1000)

    def model(self, windows: Windows[str], lexicon: Lexicon) -> "Net":
        return Net(self, windows, lexicon)


class Net(LexicalModel):
    """The input has a unit per place and tag. Tags that come after training have none."""

    def __init__(self, settings: NetSettings, windows: Windows[str], lexicon: Lexicon) -> None:
        super().__init__(settings, windows, lexicon)
        self.settings = settings
        self.offsets = range(-settings.left, settings.right + 1)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        lexical = self.narrow(self.guesser.fit(text, labels, progress))
        rng = np.random.default_rng(0)
        self._build(len(self.labels), rng)
        places, labelled = self._places(text.starts), np.flatnonzero(labels >= 0)
        n_cases = max(len(labelled), MIN_UPDATES * BATCH)
        optimizer = Adam(RATE, use_averages=False)
        # One thread, because the order of a parallel sum would show in the model's bytes.
        with threadpool_limits(1):
            for epoch in range(self.settings.epochs):
                progress(f"network, epoch {epoch + 1} of {self.settings.epochs}")
                optimizer.learn_rate = RATE * (1 - epoch / self.settings.epochs)
                outputs = self._run(lexical, text.starts) if epoch else lexical
                order = labelled[rng.permutation(n_cases) % len(labelled)]
                for rows in np.array_split(order, n_cases // BATCH):
                    inputs = self._inputs(lexical, outputs, places[rows])
                    scores, backprop = self.network.begin_update(inputs)
                    gradient = softmax(scores)
                    gradient[np.arange(len(rows)), labels[rows]] -= 1
                    backprop(gradient / len(rows))
                    self.network.finish_update(optimizer)

    def add(self, text: Text, labels: Ints) -> None:
        self.guesser.add(text, labels)

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """The guess alone, since that is what the network can be shown held out."""
        return self.narrow(self.guess(words, table))

    def tag(self, words: Words, width: int) -> Choice:
        labels, probs = self._run(self.candidates(words), words.sequences.starts)
        return Choice(labels[:, 0].copy(), Ranking(labels[:, :width], probs[:, :width]))

    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> SupportExplanation:
        """What a word adds is what a tag's score loses when that word's units are set to zero."""
        lexical, starts = self.candidates(sentence), sentence.sequences.starts
        outputs, (places,) = self._run(lexical, starts), self._places(starts)[[focus]]
        without = np.where(np.eye(len(places) + 1, len(places), dtype=np.bool_), -1, places)
        scores = self.network.predict(self._inputs(lexical, outputs, without)) / np.log(2)
        candidates = []
        for label, probability in outputs.row(focus).items():
            supports = [
                Support(f"{texts[place]!r} at {offset}", float(scores[-1, label] - row[label]))
                for offset, place, row in zip(self.offsets, places, scores, strict=False)
                if place >= 0
            ]
            start = lexical.row(focus).get(label, 0.0)
            candidates.append(Candidate(self.labels[label], start, probability, supports))
        return SupportExplanation.of(candidates[0].label, "the network's likeliest", candidates)

    def _places(self, starts: Ints) -> Ints:
        """The words in each word's window, or -1."""
        words = np.arange(starts[-1], dtype=np.int32)
        return (windows_of_labels(words, cut_long(starts), self.offsets) - FIRST).clip(-1)

    def _inputs(self, lexical: Ranking, outputs: Ranking, places: Ints) -> Floats:
        # The last unit of each place takes the padding and the tags that came later.
        units = np.zeros((*places.shape, self.n_tags + 1), np.float32)
        left = self.settings.left
        for part, (labels, probs) in ((slice(left), outputs), (slice(left, None), lexical)):
            at = places[:, part]
            # Square roots give the rare tags of a word more room.
            values = np.sqrt(probs[at]) * (at >= 0)[:, :, None]
            np.put_along_axis(units[:, part], labels[at].clip(max=self.n_tags), values, axis=2)
        units[:, :, -1] = places < 0
        return units.reshape(len(places), -1)

    def _run(self, lexical: Ranking, starts: Ints) -> Ranking:
        """Left to right, through many sentences side by side."""
        outputs = Ranking(np.full_like(lexical.labels, -1), np.zeros_like(lexical.probs))
        places, starts = self._places(starts), cut_long(starts)
        lengths = np.diff(starts)
        order = np.argsort(lengths, kind="stable")
        for first in range(0, len(order), SENTENCES):
            some = order[first : first + SENTENCES]
            for step in range(lengths[some[-1]]):
                rows = starts[some[lengths[some] > step]] + step
                probs = softmax(self.network.predict(self._inputs(lexical, outputs, places[rows])))
                labels, probs = Ranking.of_classes(probs, self.width)
                outputs.labels[rows], outputs.probs[rows] = labels, probs
        return outputs

    def _build(self, n_tags: int, rng: np.random.Generator) -> None:
        self.n_tags, hidden = n_tags, self.settings.hidden
        n_inputs = len(self.offsets) * (n_tags + 1)
        self.layers: list[Any] = [Linear(n_tags, hidden or n_inputs)]
        if hidden:
            self.layers.insert(0, Relu(hidden, n_inputs))
        self.network: Model[Any, Any] = chain(*self.layers) if hidden else self.layers[0]
        self.network.ops = NumpyOps()
        for layer in self.layers:
            layer.ops = self.network.ops
            shape = (layer.get_dim("nO"), layer.get_dim("nI"))
            if hidden:
                weights = rng.normal(0, 0.1, shape)
            else:
                weights = ECHO * np.eye(*shape, k=self.settings.left * (n_tags + 1))
            layer.set_param("W", weights.astype(np.float32))
            layer.set_param("b", np.zeros(shape[0], np.float32))

    def to_state(self) -> State:
        layers = [{name: pack(layer.get_param(name)) for name in "Wb"} for layer in self.layers]
        return {"guesser": self.guesser.to_state(), "n_tags": self.n_tags, "layers": layers}

    def restore(self, state: State) -> None:
        self.guesser.restore(state["guesser"])
        require(0 < state["n_tags"] <= len(self.labels), "the network has too many tags")
        self._build(state["n_tags"], np.random.default_rng(0))
        for layer, stored in zip(self.layers, state["layers"], strict=True):
            for name in "Wb":
                weights = unpack(stored[name], layer.get_param(name).shape).astype(np.float32)
                require((abs(weights) < 1e6).all(), "a weight is out of range")
                layer.set_param(name, weights)

"""Net-Tagger (Schmid 1994): a network over its own outputs for the words to the left, and the
lexical probabilities of the focus and the words to its right. With only the tags to the left, it
is NETGRAM (Nakamura and others 1990)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from thinc.api import Adam, Linear, Model, NumpyOps, Relu, chain
from threadpoolctl import threadpool_limits

from spacy_mbl.arrays.flat import Floats, Ints, Ranking, softmax
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.sequences import cut_long, windows_of_labels
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.models.base import TagChoice
from spacy_mbl.tasks.tagging.models.candidates import CandidateModel
from spacy_mbl.tasks.tagging.settings import NetSettings
from spacy_mbl.text.labelled_text import Text

BATCH = 256
MIN_UPDATES = 60  # per epoch, so that a small corpus is gone through several times
RATE = 0.01
SELF_WEIGHT = 8.0  # with no hidden layer, from each of the focus's tags to itself at the start
SENTENCES = 512  # so many are tagged side by side


class Net(CandidateModel[NetSettings]):
    """Tags from left to right with a small network.

    Its input has a unit per place in the window and tag. Tags that come after training have
    none.
    """

    def __init__(self, settings: NetSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        super().__init__(settings, columns, lexicon)
        self.offsets = range(-settings.left, (settings.right + 1) * settings.sees_word)

    def fit(self, text: Text, labels: Ints, progress: Progress) -> None:
        lexical = self.narrow(self.guesser.fit(text, labels, progress))
        rng = np.random.default_rng(0)
        self._build(len(self.tags), rng)
        places, labelled = self._places(text.starts), np.flatnonzero(labels >= 0)
        n_cases = max(len(labelled), MIN_UPDATES * BATCH)
        optimizer = Adam(RATE, use_averages=False)
        # One thread, because the order of a parallel sum would show in the model's bytes.
        with threadpool_limits(1):
            for epoch in range(self.settings.epochs):
                progress(f"network, epoch {epoch + 1} of {self.settings.epochs}")
                optimizer.learn_rate = RATE * (1 - epoch / self.settings.epochs)
                if not self.settings.sees_word:
                    outputs = Ranking.certain(labels)
                else:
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

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """Return the guess alone, since that is what the network can be shown held out."""
        if not self.settings.sees_word:
            return super().analyse(words, table)
        return self.narrow(self.guess(words, table))

    def tag(self, sentences: Sentences, width: int) -> TagChoice:
        ranking = self._run(self.candidates(sentences), sentences.starts)
        return TagChoice(ranking.best, ranking.resize(min(width, self.width)))

    def explain(self, sentence: Sentences, focus: int) -> SupportExplanation:
        """Explain a word's tag. What a word adds is what a tag's score loses when that word's units
        are set to zero."""
        lexical, starts = self.candidates(sentence), sentence.starts
        outputs, (places,) = self._run(lexical, starts), self._places(starts)[[focus]]
        without = np.where(np.eye(len(places) + 1, len(places), dtype=np.bool_), -1, places)
        scores = self.network.predict(
            self._inputs(lexical, self._history(lexical, outputs), without)
        ) / np.log(2)
        texts, candidates = sentence.tokens.words_at(np.arange(starts[-1], dtype=np.intp)), []
        for label, probability in outputs.row(focus).items():
            supports = [
                Support(f"{texts[place]!r} at {offset}", float(scores[-1, label] - row[label]))
                for offset, place, row in zip(self.offsets, places, scores, strict=False)
                if place >= 0
            ]
            start = lexical.row(focus).get(label, 0.0)
            candidates.append(Candidate(self.tags[label], start, probability, supports))
        return SupportExplanation.of(candidates[0].label, "the network's likeliest", candidates)

    def _places(self, starts: Ints) -> Ints:
        """Return the words in each word's window, or -1."""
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

    def _history(self, lexical: Ranking, outputs: Ranking) -> Ranking:
        """Return what is known of the words to the left. NETGRAM's own output ignores them, so it
        gets their likeliest tags."""
        return outputs if self.settings.sees_word else Ranking.certain(lexical.best)

    def _run(self, lexical: Ranking, starts: Ints) -> Ranking:
        """Run the network from left to right, through many sentences side by side."""
        outputs = Ranking(np.full_like(lexical.labels, -1), np.zeros_like(lexical.probs))
        places, starts = self._places(starts), cut_long(starts)
        lengths, history = np.diff(starts), self._history(lexical, outputs)
        order = np.argsort(lengths, kind="stable")
        for first in range(0, len(order), SENTENCES):
            some = order[first : first + SENTENCES]
            for step in range(lengths[some[-1]]):
                rows = starts[some[lengths[some] > step]] + step
                probs = softmax(self.network.predict(self._inputs(lexical, history, places[rows])))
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
                weights = SELF_WEIGHT * np.eye(*shape, k=self.settings.left * (n_tags + 1))
            layer.set_param("W", weights.astype(np.float32))
            layer.set_param("b", np.zeros(shape[0], np.float32))

    def parts(self) -> Mapping[str, Any]:
        layers = [{name: layer.get_param(name) for name in "Wb"} for layer in self.layers]
        return {"guesser": self.guesser, "layers": layers}

    def to_state(self) -> State:
        return {**super().to_state(), "n_tags": self.n_tags}

    def restore(self, state: State) -> None:
        require(0 < state["n_tags"] <= len(self.tags), "the network has too many tags")
        self._build(state["n_tags"], np.random.default_rng(0))
        super().restore(state)

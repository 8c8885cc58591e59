"""The tagger: a lexicon, a model that picks tags, and layers that follow from the tags."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Bools, Indices, Ints, Ranking
from spacy_mbl.core.explanations import CorrectionExplanation, Explanation
from spacy_mbl.core.limits import check_labels
from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, pack, require, unpack_ints, unpack_strings
from spacy_mbl.core.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks.columns import spelling_column
from spacy_mbl.tasks.corrections import Corrections
from spacy_mbl.tasks.memories import Memory
from spacy_mbl.tasks.segmenting import Layout, Segmenter
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.model import DECISIONS, Settings, Words
from spacy_mbl.tasks.templates import parse_template
from spacy_mbl.tasks.text import Progress, Text, Tokens
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import WordCache, WordColumns


@dataclass(frozen=True)
class Tagging:
    """The result for the words of a batch. `layout` says which tokens those are."""

    layout: Layout
    labels: dict[str, Ints]  # by layer
    ranking: Ranking
    known: Bools
    corrected: tuple[Indices, Indices]  # as from `Corrections.find`
    votes: tuple[Sequence[str], Ints] | None  # as in a `Choice`


class Tagger:
    """Predicts the first of `layers`, the tag. The others are extras that follow from the tag."""

    def __init__(self, settings: Settings, layers: Sequence[str]) -> None:
        self.settings = settings
        self.labels: dict[str, Symbols[str]] = {layer: Symbols(first=0) for layer in layers}
        self.main = layers[0]
        self.tags = self.labels[self.main]
        self.lexicon = Lexicon(self.tags, threshold=settings.threshold)
        lexical = self.lexicon.columns()
        self.columns = WordColumns(
            {
                name: lexical.get(name) or spelling_column(name, others=[*lexical, *DECISIONS])
                for name in settings.columns()
            }
        )
        windows = Windows(self.columns, DECISIONS, self.tags)
        self.model = settings.model(windows, self.lexicon)
        features = parse_template(settings.extra_features)
        in_order = LearnerOptions("igtree", weighting="order")
        self.extras = {layer: Memory(windows, features, in_order) for layer in layers[1:]}
        self.segmenter = Segmenter()
        self.corrections = Corrections(len(layers))
        self._cache = WordCache(self._describe)
        # What `_analyse` gives for the lexicon's words, in sorted order. It is stored with the
        # model, because working it out would be most of the cost of tagging a short text.
        self._analysed: list[NDArray[Any]] | None = None

    def fit(self, text: Text, progress: Progress) -> Ranking | None:
        """Return a held-out ranking for the text, if training gives one."""
        labels = self._encode(text)
        self.segmenter = Segmenter.fit(text)
        held_out = self.model.fit(text, labels[self.main], progress)
        self._add_extras(text, labels, [layer for layer in self.extras if self.labels[layer]])
        return held_out

    def preload(self, key_of: Callable[[str], int]) -> None:
        """Put the lexicon's words in the cache."""
        words = sorted(self.lexicon.counts)
        self._analysed = self._analysed or self._analyse(words)
        keys = np.fromiter(map(key_of, words), np.uint64, len(words))
        self._cache.reset(keys, self._describe(words, self._analysed))
        self.model.preload(key_of)

    def forget(self) -> None:
        """Drop what was worked out per word, because the model changes."""
        self._analysed = None
        self._cache.reset()

    def vote(self, tokens: Tokens, width: int) -> Ranking:
        """A ranking of just that width, in which each word's tag is first."""
        tagging = self.tag(tokens, width=width)
        tags, (labels, probs) = tagging.labels[self.main], tagging.ranking.resize(width)
        # A decoder may have passed over the word's own best tag. It takes that one's place.
        for word in np.flatnonzero(labels[:, 0] != tags).tolist():
            labels[word, labels[word] == tags[word]] = labels[word, 0]
            labels[word, 0] = tags[word]
        return Ranking(labels, probs)

    def learn(self, text: Text) -> None:
        self.forget()
        labels = self._encode(text)
        self.model.add(text, labels[self.main])
        # A layer that training lacked would otherwise be filled everywhere from one sentence.
        self._add_extras(text, labels, [layer for layer in self.extras if self.extras[layer]])
        sentences = [text.words[sentence] for sentence in text.sentences()]
        self.corrections.add(sentences, np.stack(list(labels.values()), axis=1))

    def tag(
        self, tokens: Tokens, *, width: int, extras: Collection[str] = (), given: Ints | None = None
    ) -> Tagging:
        """`given` has, per token, a tag that the extras must follow in place of ours, or -1."""
        cache = self._cache if tokens.lasting else WordCache(self._describe)
        rows, (flags, known, codes, table, *described) = cache.look_up(tokens.keys, tokens.words_at)
        layout = self.segmenter.split(tokens, flags.take(rows))
        rows = rows[layout.positions]
        sequences = Sequences(table, rows, layout.starts)
        tags, ranking, votes = self.model.tag(Words(sequences, described, tokens, layout), width)

        places, found = self.corrections.find(codes, rows, layout.starts)
        taught = dict(zip(self.labels, self.corrections.labels[found].T, strict=True))
        certain = _overrule(tags, places, taught[self.main])
        ranking.labels[certain], ranking.probs[certain] = NO_LABEL, 0
        ranking.labels[certain, 0], ranking.probs[certain, 0] = tags[certain], 1

        labels = {self.main: tags}
        if given is not None:
            tags = np.where(given[layout.positions] < 0, tags, given[layout.positions])
        for layer in extras:
            if memory := self.extras.get(layer):
                labels[layer] = memory.predict(sequences, tags).labels[:, 0]
                _overrule(labels[layer], places, taught[layer])
        return Tagging(layout, labels, ranking, known.take(rows), (places, found), votes)

    def explain(self, tokens: Tokens, token: int) -> Explanation:
        tagging = self.tag(tokens, width=1)
        word, sentence, positions = tagging.layout.locate(token)
        places, found = tagging.corrected
        for row in found[places == word]:
            if (label := self.corrections.labels[row, 0]) >= 0:
                sentence_words = self.corrections.sentence_of(row)
                return CorrectionExplanation(self.tags[label], sentence_words)
        words = tokens.words_at(positions)
        table, *described = self._analyse(words)
        sequences = Sequences.of(table)
        alone = tokens.select(positions, sequences.starts)
        read = Words(sequences, described, alone, Layout(slice(None), sequences.starts))
        return self.model.explain(read, words, word - sentence.start)

    def _analyse(self, words: list[str]) -> list[NDArray[Any]]:
        table = self.columns.encode(words)
        return [table, *self.model.describe(words, table)]

    def _describe(
        self, words: list[str], analysed: list[NDArray[Any]] | None = None
    ) -> list[NDArray[Any]]:
        return [
            self.segmenter.flags(words),
            self.lexicon.knows(words),
            self.corrections.words.encode(words),
            *(analysed or self._analyse(words)),
        ]

    def _encode(self, text: Text) -> dict[str, Ints]:
        """Number new labels, the commonest first, which keeps the trees' counts compact."""
        for layer, symbols in self.labels.items():
            new = [label for label, _ in Counter(text.layers[layer]).most_common() if label]
            check_labels(len({*symbols.symbols, *new}))
            symbols.add(new)
        return {layer: symbols.encode(text.layers[layer]) for layer, symbols in self.labels.items()}

    def _add_extras(self, text: Text, labels: dict[str, Ints], layers: Sequence[str]) -> None:
        if layers:
            _, sequences = self.columns.sequences(text.words, text.starts)
            tags = labels[self.main]
            for layer in layers:
                self.extras[layer].add(sequences, tags, labels[layer], tags >= 0)

    def to_state(self) -> State:
        analysed = self._analysed or self._analyse(sorted(self.lexicon.counts))
        return {
            "analysed": list(map(pack, analysed)),
            "settings": asdict(self.settings),
            "labels": {layer: symbols.symbols for layer, symbols in self.labels.items()},
            "columns": self.columns.to_state(),
            "lexicon": self.lexicon.to_state(),
            "model": self.model.to_state(),
            "extras": {layer: memory.to_state() for layer, memory in self.extras.items()},
            "segmenter": self.segmenter.to_state(),
            "corrections": self.corrections.to_state(),
        }

    @classmethod
    def from_state(cls, state: State, like: Settings) -> "Tagger":
        """`like` gives the kind of settings, and those that take effect at run time."""
        now = {name: getattr(like, name) for name in like.RUN_TIME}
        tagger = cls(type(like)(**state["settings"] | now), list(state["labels"]))
        for layer, symbols in tagger.labels.items():
            symbols.add(unpack_strings(state["labels"][layer]))
        require(tagger.tags, "it has no tags")
        tagger.columns.restore(state["columns"])
        tagger.lexicon.restore(state["lexicon"])
        tagger.model.restore(state["model"])
        for layer, memory in tagger.extras.items():
            memory.restore(state["extras"][layer], len(tagger.labels[layer]))
        tagger.segmenter = Segmenter.from_state(state["segmenter"])
        tagger.corrections.restore(state["corrections"], list(map(len, tagger.labels.values())))
        table, *described = state["analysed"]
        n_words = len(tagger.lexicon.counts)
        tagger._analysed = [
            unpack_ints(table, [n_words, len(tagger.columns.functions)], 2**31),
            *tagger.model.read_described(described, n_words),
        ]
        return tagger


def _overrule(labels: Ints, places: Indices, taught: Ints) -> Indices:
    """Write the labels that were taught, and return where."""
    places = places[taught >= 0]
    labels[places] = taught[taught >= 0]
    return places

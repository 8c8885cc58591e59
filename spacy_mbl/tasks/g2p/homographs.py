"""Choosing among a word's readings by the tags and the words around it."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.by_stage import explain_stack
from spacy_mbl.explanations.overruled import CorrectionExplanation, Explanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import SentenceReader, Sentences
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.templates import features_of
from spacy_mbl.io.progress import silent
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints, unpack_strings
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import Scored, spell
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens

SOUNDS = "sounds"  # the layer of a Text with its words' pronunciations, or ""
WIDTH = 6  # the most readings of a word
SMOOTHING = 2.0


class Homographs(Stored):
    """Two forests over the same cases. The first counts readings, in trees that start with the
    word. The second counts each reading's usual tag, so that all homographs teach each other.

    `of_word` has the numbers of each spelling's `readings`.
    """

    def __init__(self, settings: G2PSettings) -> None:
        self.readings: Symbols[str] = Symbols(first=0)
        self.of_word: dict[str, list[int]] = {}
        self.tags: Symbols[str] = Symbols(first=0)
        self.usual_tags = np.zeros(0, np.int32)
        templates = (settings.homograph_trees, settings.homograph_tag_trees)
        self.columns = WordColumns(sorted({f.column for f in features_of(*templates)} | {"tag"}))
        self.reader = SentenceReader(self.columns, [self.readings], self._candidates)
        by_word, self._by_tag = (
            forest_stages(self.columns, labels, [trees], width=WIDTH, smoothing=SMOOTHING)[0]
            for labels, trees in zip((self.readings, self.tags), templates, strict=True)
        )
        self.stack = Stack([by_word, self._by_tag])

    def __bool__(self) -> bool:
        return bool(self.of_word)

    def fit(self, text: Text) -> None:
        # A held-out fold should not take all of a word's sentences, if the corpus is sorted.
        text = text.select(sorted(text.sentences(), key=lambda s: _checksum(text.words[s])))
        self.reader.fit(text, usual_case=False)
        sequences, labels = self._store(text)
        self.stack.fit(sequences, labels, silent, self._even(text, labels))

    def add(self, text: Text) -> None:
        sequences, labels = self._store(text)
        self.stack.add(sequences, labels, self._even(text, labels))
        self.reader.remember(text, labels[:, None])

    def forget(self, spellings: Iterable[str]) -> None:
        for spelling in spellings:
            self.of_word.pop(spelling, None)
        self.reader.forget()

    def choose(self, tokens: Tokens) -> dict[int, Scored]:
        """Return the readings of each token that has any, by its place."""
        sentences = self.reader.read(tokens)
        ranking = self.stack.rank(sentences.sequences, _evenly(_candidates_in(sentences)))
        words, corrected = self._corrected(sentences)
        ranking.labels[words], ranking.probs[words] = Ranking.certain(corrected).resize(WIDTH)
        found = np.flatnonzero(ranking.labels[:, 0] >= 0)
        places = np.arange(len(tokens.keys), dtype=np.intp)[sentences.positions][found]
        return {
            place: [(self.readings[label], min(p, 1.0)) for label, p in ranking.row(word).items()]
            for place, word in zip(places.tolist(), found.tolist(), strict=True)
        }

    def explain(self, tokens: Tokens, place: int) -> Explanation:
        sentences = self.reader.read(tokens)
        if (word := sentences.word_of(place)) in self._corrected(sentences)[0]:
            lesson = self.reader.corrections.sentence_at(sentences.corrected, word)
            return CorrectionExplanation(self.choose(tokens)[place][0][0], lesson or ())
        sentence, focus = sentences.around(word)
        start, value_at = _evenly(_candidates_in(sentence)), self.columns.value_at(sentence.tokens)
        return explain_stack(self.stack, sentence.sequences, focus, value_at, start)

    def _corrected(self, sentences: Sentences) -> tuple[Indices, Ints]:
        """Return the corrections that no later entry for the word has replaced."""
        words, labels = self.reader.corrections.labelled(sentences.corrected)
        kept = (_candidates_in(sentences)[words] == labels[:, None]).any(axis=1)
        return words[kept], labels[kept]

    def _store(self, text: Text) -> tuple[Sequences, Ints]:
        sounds = text.layers[SOUNDS]
        marked = [i for i, sound in enumerate(sounds) if sound]
        self.readings.add_labels(sounds[i] for i in marked)
        labels = self.readings.encode(sounds)
        tags: dict[int, Counter[str]] = defaultdict(Counter)
        by_word: dict[str, Counter[int]] = defaultdict(Counter)
        for i, spelling in zip(marked, spell(text.words[i] for i in marked), strict=True):
            tags[int(labels[i])][text.layers[TAGS][i]] += 1
            by_word[spelling][int(labels[i])] += 1
        for spelling, counts in by_word.items():
            latest = [label for label, _ in counts.most_common()] + self.of_word.get(spelling, [])
            self.of_word[spelling] = list(dict.fromkeys(latest))[:WIDTH]
        new = [
            tags[n].most_common(1)[0][0] for n in range(len(self.usual_tags), len(self.readings))
        ]
        self._count_tags(np.append(self.usual_tags, self.tags.encode(new, grow=True)))
        return self.columns.store(text)[1], labels

    def _count_tags(self, usual_tags: Ints) -> None:
        self.usual_tags = usual_tags
        self._by_tag.forest.count_as(usual_tags)

    def _candidates(self, words: Sequence[str], table: Ints | None = None) -> list[NDArray[Any]]:
        """Return a row per word with its readings, and -1 after them."""
        rows = np.full((len(words), WIDTH), -1, np.int32)
        for row, own in enumerate(map(self.of_word.get, spell(words))):
            if own:
                rows[row, : len(own)] = own
        return [rows]

    def _even(self, text: Text, labels: Ints) -> Ranking:
        marked, rows = np.flatnonzero(labels >= 0), np.full((len(labels), WIDTH), -1, np.int32)
        (rows[marked],) = self._candidates([text.words[i] for i in marked.tolist()])
        return _evenly(rows)

    def parts(self) -> Mapping[str, Any]:
        symbols = {"readings": self.readings, "tags": self.tags}
        return {**symbols, "input": self.reader, "stack": self.stack}

    def to_state(self) -> State:
        words = list(self.of_word)
        own = {"of_word": pack(self._candidates(words)[0]), "usual_tags": pack(self.usual_tags)}
        return {**super().to_state(), "words": words, **own}

    def restore(self, state: State) -> None:
        super().restore(state)
        words, n_readings = unpack_strings(state["words"]), len(self.readings)
        rows = unpack_ints(state["of_word"], [len(words), WIDTH], n_readings, least=-1)
        require((rows[:, 0] >= 0).all(), "a homograph has no reading")
        self.of_word = {w: row[row >= 0].tolist() for w, row in zip(words, rows, strict=True)}
        self._count_tags(unpack_ints(state["usual_tags"], [n_readings], len(self.tags)))


def _candidates_in(sentences: Sentences) -> Ints:
    rows: Ints = sentences.analysed[0][sentences.sequences.rows]
    return rows


def _evenly(candidates: Ints) -> Ranking:
    """Give all candidates the same probability. The trees know how common each reading is, and know
    it of held-out sentences too."""
    listed = candidates >= 0
    return Ranking(candidates, (listed / listed.sum(axis=1, keepdims=True).clip(1)).astype("f4"))


def _checksum(words: Sequence[str]) -> int:
    return zlib.crc32(" ".join(words).encode("utf-8", "surrogatepass"))

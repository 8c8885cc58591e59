"""The tagger: a lexicon, a method that picks tags, and the attributes that follow from the tags."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools, Ints, Ranking
from spacy_mbl.arrays.kernels.pointers import take
from spacy_mbl.arrays.symbols import NO_LABEL, Symbols
from spacy_mbl.explanations.named_cases import format_counts
from spacy_mbl.explanations.overruled import CorrectionExplanation, Explanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.sentence_reader import SentenceReader, Sentences
from spacy_mbl.features.templates import parse_template
from spacy_mbl.features.wording import votes_wording
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, pack_columns, pack_rows, require, unpack_columns
from spacy_mbl.learners.held_out import accuracy
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import Memory
from spacy_mbl.tasks import N_LISTED, Task, counted
from spacy_mbl.tasks.tagging.given import Given, given_words
from spacy_mbl.tasks.tagging.lexicon import WORDING, Lexicon
from spacy_mbl.tasks.tagging.models.base import TagChoice, TaggingModel
from spacy_mbl.tasks.tagging.settings import DECISIONS, SIMILAR_COLUMNS, TaggingSettings
from spacy_mbl.tasks.tagging.similar import SimilarWords, WordVectors
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens


@dataclass(slots=True)
class Tagging:
    """The tagger's result for the words of a batch."""

    sentences: Sentences
    labels: dict[str, Ints]  # (words,) for each layer
    ranking: Ranking  # of the tags
    known: Bools  # (words,): whether each is in the lexicon
    votes: tuple[Sequence[str], Ints] | None  # as in a `TagChoice`
    bundles: tuple[Symbols[str], Ranking] | None  # likewise


class Tagger(Task[TaggingSettings]):
    """Predicts the first of `layers`, the tag, by a `method`. The others follow from the tag."""

    def __init__(
        self, settings: TaggingSettings, layers: Sequence[str], method: type[TaggingModel[Any]]
    ) -> None:
        super().__init__(settings)
        self.labels: dict[str, Symbols[str]] = {layer: Symbols(first=0) for layer in layers}
        self.main = layers[0]
        self.tags = self.labels[self.main]
        self.lexicon = Lexicon(self.tags, threshold=settings.threshold)
        self.similar = SimilarWords(self.tags)
        own = self.lexicon.columns() | self.similar.columns
        wording = WORDING | votes_wording(SIMILAR_COLUMNS[0], "the words whose vectors are like")
        self.columns = WordColumns(settings.columns(), own, DECISIONS, wording)
        self._has_similar = not self.columns.numbers.keys().isdisjoint(SIMILAR_COLUMNS)
        self.model = method(settings, self.columns, self.lexicon)
        self.reader = SentenceReader(
            self.columns, list(self.labels.values()), self._analyse, self.model.listed_words
        )
        self.reader.votes = self.model.votes
        window = self.columns.window(parse_template(settings.extra_features), self.tags)
        in_order = LearnerOptions("igtree", weighting="order")
        self.extras = {
            layer: Memory(replace(window, labels=self.labels[layer]), in_order)
            for layer in layers[1:]
        }
        self._by_tag = {layer: Stack([memory]) for layer, memory in self.extras.items()}
        # What the reader's `analyse` gives for the lexicon's words, in sorted order. It is stored
        # with the model, because working it out would be most of the cost of tagging a short text.
        self._analysed: list[NDArray[Any]] | None = None
        self._codes: dict[str, tuple[Ints, bool]] = {}
        self.tags_are_pos = False  # whether its corpus had no tags but the universal ones

    def untrained(self) -> "Tagger":
        """Return a new tagger of the tag alone, with these settings."""
        other = Tagger(self.settings, [self.main], type(self.model))
        return other.with_vectors(self.similar.vectors_of)

    def with_vectors(self, vectors_of: WordVectors | None) -> "Tagger":
        self.similar.vectors_of = vectors_of
        for inner in self.model.taggers():
            inner.with_vectors(vectors_of)
        return self

    def word_memories(self) -> Sequence[WordMemory]:
        inner = (memory for tagger in self.model.taggers() for memory in tagger.word_memories())
        return [*self.model.word_memories(), *inner]

    def fit(self, text: Text, progress: Progress) -> Ranking | None:
        """Return a held-out ranking for the text, if training gives one."""
        labels = self._encode(text)
        self.reader.fit(text, usual_case=self.settings.usual_case)
        if self._has_similar:
            progress("similar words")
            self.similar.fit(text.words, labels[self.main])
        held_out = self.model.fit(text, labels[self.main], progress)
        if held_out is not None:
            self.held_out = [accuracy("tags", labels[self.main], held_out.best)]
        self._add_extras(text, labels, [layer for layer in self.extras if self.labels[layer]])
        return held_out

    def learn(self, text: Text) -> None:
        self.forget()
        labels = self._encode(text)
        self.model.add(text, labels[self.main])
        # A layer that training lacked would otherwise be filled everywhere from one sentence.
        self._add_extras(text, labels, [layer for layer in self.extras if self.extras[layer]])
        self.reader.remember(text, np.stack(list(labels.values()), axis=1))

    def preload(self, key_of: Callable[[str], int]) -> None:
        """Put the lexicon's words in the table of types."""
        words = sorted(self.lexicon.counts)
        self._analysed = self._analysed or self.reader.analyse(words)
        keys = np.fromiter(map(key_of, words), np.uint64, len(words))
        self.reader.preload(keys, words, self._analysed)
        self.model.preload(key_of)

    def forget(self) -> None:
        """Drop what was worked out per word, because the model changes."""
        self._analysed, self._codes = None, {}
        self.reader.forget()

    def tag(
        self, tokens: Tokens, *, width: int, extras: Collection[str] = (), given: Ints | None = None
    ) -> Tagging:
        """Tag a token table. `given` has, per token, a tag that the extras must follow in place of
        ours, or -1."""
        sentences, corrections = self.reader.read(tokens), self.reader.corrections
        choice = self.model.tag(sentences, width)
        tags, ranking, is_corrected = choice.labels, choice.ranking, len(sentences.corrected.places)
        if is_corrected:
            tags, (certain, taught) = tags.copy(), corrections.labelled(sentences.corrected)
            ranking.labels[certain], ranking.probs[certain] = NO_LABEL, 0
            tags[certain], ranking.labels[certain, 0], ranking.probs[certain, 0] = taught, taught, 1

        if tokens.layers and (given_tags := given_words(sentences)):
            tags = self._with_given(tags, ranking, given_tags)

        labels = {self.main: tags}
        if given is not None:
            tags = np.where(given[sentences.positions] < 0, tags, given[sentences.positions])
        for kind, layer in enumerate(self.extras, 1):
            if layer in extras and self.extras[layer]:
                labels[layer] = self._extra(layer, sentences, tags, choice)
                if is_corrected:
                    places, taught = corrections.labelled(sentences.corrected, kind)
                    labels[layer][places] = taught
        known = take(sentences.analysed[-1], sentences.sequences.rows)
        return Tagging(sentences, labels, ranking, known, choice.votes, choice.bundles)

    def _with_given(
        self, tags: Ints, ranking: Ranking, given: Mapping[Given, Sequence[int]]
    ) -> Ints:
        """Return the tags with the given ones that it knows, and make those certain."""
        tags = tags.copy()
        for labels, words in given.items():
            if (tag := self.tags.codes.get(labels.tag)) is not None:
                ranking.labels[words], ranking.probs[words] = NO_LABEL, 0
                tags[words], ranking.labels[words, 0], ranking.probs[words, 0] = tag, tag, 1
        return tags

    def _extra(self, layer: str, sentences: Sentences, tags: Ints, choice: TagChoice) -> Ints:
        """Return the method's own labels where it gives them and its tag stands, and else the
        tree's."""
        own = None
        if layer in choice.extras:
            names, numbers = choice.extras[layer]
            codes, has_all = self._codes_of(layer, names)
            own = take(codes, numbers)
            if has_all and tags is choice.labels:
                return own
            own[tags != choice.labels] = NO_LABEL
        by_tag = self._by_tag[layer].rank(sentences.sequences, Ranking.certain(tags)).best
        return by_tag if own is None else np.where(own >= 0, own, by_tag)

    def _codes_of(self, layer: str, names: Sequence[str]) -> tuple[Ints, bool]:
        """Return the numbers of a method's labels among a layer's, and whether it has them all."""
        if layer not in self._codes:
            codes = self.labels[layer].encode(names)
            self._codes[layer] = codes, bool((codes >= 0).all())
        return self._codes[layer]

    def vote(self, tokens: Tokens, width: int) -> Ranking:
        """Return a ranking of just that width, in which each word's tag is first."""
        return self.ballot(tokens, width)[0]

    def ballot(
        self, tokens: Tokens, width: int
    ) -> tuple[Ranking, tuple[Symbols[str], Ranking] | None]:
        """Vote as `vote` does, and add the ranking of bundles if the method has one."""
        tagging = self.tag(tokens, width=width)
        choice = TagChoice(tagging.labels[self.main], tagging.ranking.resize(width))
        return choice.chosen_first(), tagging.bundles

    def explain(self, tokens: Tokens, token: int) -> Explanation:
        tagging = self.tag(tokens, width=1)
        sentences, word = tagging.sentences, tagging.sentences.word_of(token)
        if corrected := self.reader.corrections.sentence_at(sentences.corrected, word):
            return CorrectionExplanation(self.tags[tagging.labels[self.main][word]], corrected)
        return self.model.explain(*sentences.around(word))

    def _analyse(self, words: Sequence[str], table: Ints) -> list[NDArray[Any]]:
        """Return the method's arrays, and last whether each word is known."""
        return [*self.model.analyse(words, table), self.lexicon.knows(words)]

    def _encode(self, text: Text) -> dict[str, Ints]:
        for layer, symbols in self.labels.items():
            symbols.add_labels(filter(None, text.layers[layer]))
        return {layer: symbols.encode(text.layers[layer]) for layer, symbols in self.labels.items()}

    def _add_extras(self, text: Text, labels: dict[str, Ints], layers: Sequence[str]) -> None:
        if layers:
            (_, sequences), tags = self.columns.store(text), labels[self.main]
            for layer in layers:
                of_tagged_words = np.where(tags >= 0, labels[layer], NO_LABEL)
                self.extras[layer].add(sequences, of_tagged_words, Ranking.certain(tags))

    def stacks(self) -> Mapping[str, Stack]:
        return self.model.stacks()

    def cited_stacks(self) -> list[Stack]:
        inner = (stack for tagger in self.model.taggers() for stack in tagger.cited_stacks())
        return [*inner, *self.model.cited_stacks()]

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "Labels", counted(self.tags.symbols, most=60)
        yield "Corrected sentences", f"{len(self.reader.corrections.sentences):,}"
        for memory in self.word_memories():
            yield from memory.facts()
        counts = self.lexicon.counts
        uses = Counter({w: sum(counts[w].values()) for w in sorted(counts) if len(counts[w]) > 1})
        yield "Words in the lexicon", f"{len(counts):,}, of which {len(uses):,} are ambiguous"
        yield from ((f"  {word}", self.look_up(word)) for word, _ in uses.most_common(N_LISTED))
        yield from self.model.facts()

    def look_up(self, word: str) -> str:
        counts = Counter({self.tags[t]: n for t, n in self.lexicon.counts.get(word, {}).items()})
        return format_counts(dict(counts.most_common()), ",") or "not listed"

    def parts(self) -> Mapping[str, Any]:
        own: dict[str, Any] = {"lexicon": self.lexicon, "model": self.model, "extras": self.extras}
        own |= {"similar": self.similar} if self._has_similar else {}
        return {"labels": self.labels, **self.reader.parts(), **own}

    def to_state(self) -> State:
        table, *analysed, _ = self._analysed or self.reader.analyse(sorted(self.lexicon.counts))
        return {
            **super().to_state(),
            "analysed": [pack_columns(table), *map(pack_rows, analysed)],
            "tags_are_pos": self.tags_are_pos,
        }

    def restore(self, state: State) -> None:
        stored = list(state["labels"])
        problem = f"it predicts {stored[0]}, but the component's attr is {self.main}"
        require(stored == list(self.labels), problem)
        super().restore(state)
        require(self.tags, "it has no tags")
        # Format 1 does not say, but its tags are then just those of POS.
        same_labels = self.main == "TAG" and self.tags.symbols == self.labels["POS"].symbols
        self.tags_are_pos = bool(state.get("tags_are_pos", same_labels))
        (table, *analysed), n_words = state["analysed"], len(self.lexicon.counts)
        self._analysed = [
            unpack_columns(table, n_words, len(self.columns.names)),
            *self.model.unpack_analysed(analysed, n_words),
            np.ones(n_words, np.bool_),
        ]

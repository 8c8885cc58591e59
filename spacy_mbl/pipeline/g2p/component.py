"""The `mbl_g2p` component."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.corpus.writers.fields import PHONEMES, Field
from spacy_mbl.doc.batch import Batch, read_text
from spacy_mbl.doc.extensions.phonemes import (
    add_phoneme_extensions,
    join_phonemes,
    store_answers,
)
from spacy_mbl.doc.pronunciation_entries import (
    entries_in,
    has_marks,
    marked_words,
    marks_in,
    store_listing,
    ties_in,
)
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.settings import check_count
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.examples import Reader, with_seen_tags
from spacy_mbl.pipeline.base.taggers import held_out_tags_before
from spacy_mbl.pipeline.g2p.factory import MAX_N_BEST, G2POptions
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.pipeline.lessons.sentences import by_sentence
from spacy_mbl.tasks.g2p.explanation import PronunciationExplanation
from spacy_mbl.tasks.g2p.homographs import SOUNDS
from spacy_mbl.tasks.g2p.pronouncer import ANY_TAG, Pronouncer, Pronunciations
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.speaker import Speaker
from spacy_mbl.tasks.g2p.verbalizing.phrases import Phrases, supplied_table
from spacy_mbl.tasks.g2p.verbalizing.verbalizer import Verbalizer, find_verbalizer
from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.tasks.g2p.writing import USER, Answer, best_of, spell
from spacy_mbl.text.labelled_text import TAGS
from spacy_mbl.text.token_table import Tokens

# From a word, or a word and a tag, to its phonemes.
Entries: TypeAlias = Mapping[Any, str | Sequence[str]]


class MemoryG2P(MemoryPipe[Pronouncer]):
    """Looks up or guesses each token's phonemes. docs/g2p.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_g2p")
    >>> gold = nlp.make_doc("pat tip")
    >>> gold[0]._.phonemes, gold[1]._.phonemes = "P AE T", "T IH P"
    >>> _ = nlp.initialize(lambda: [Example(nlp.make_doc("pat tip"), gold)])
    >>> nlp("Tap")[0]._.phonemes
    ['T', 'AE', 'P']
    """

    CITED_FIELD = "phonemes"
    LABELS_WORDS = False  # but their letters

    def _take_options(self, options: G2POptions) -> None:
        self._speaker_for = lru_cache(maxsize=1)(self._new_speaker)
        self.stress, self.n_best, self.tag_attr = options.stress, options.n_best, options.tag_attr
        self.lang, self.verbalizer = options.lang, options.verbalizer

    @property
    def labels(self) -> tuple[str, ...]:
        """The phonemes that a guess can have."""
        runs = [] if self._task is None else self._task.converter.guesser.labels.symbols
        labels = " ".join(runs)
        return tuple(sorted({*(labels if self.stress else without_stress(labels)).split()}))

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Reader | None = None,
        progress: bool = True,
        user_lexicon: str | Path | None = None,
        sentences: str | Path | None = None,
        spoken_forms: str | Path | None = None,
    ) -> None:
        """Train on the examples.

        The entries in the file `user_lexicon` come before those of the examples. `sentences` is a
        further corpus with phonemes on some tokens, and `spoken_forms` a table.
        """
        from spacy_mbl.corpus.formats import read_docs  # loading a model needs no reader

        def read(path: str | Path | None, **options: Any) -> list[Doc]:
            if path is None:
                return []
            return list(read_docs(self.vocab, Path(path), sentences_per_doc=10, **options))

        forms = {} if spoken_forms is None else _spoken_forms(spoken_forms)
        self._own = self._lesson(read(user_lexicon, format="lexicon"))
        self._sentences = list(filter(has_marks, read(sentences)))
        if sentences is not None and not self._sentences:
            raise ValueError(f"{sentences}: no token has phonemes. In CoNLL-U, MISC has Phonemes=.")
        super().initialize(get_examples, nlp=nlp, corpus=corpus, progress=progress)
        self._sentences = []
        self.add_spoken_forms(forms)

    def learn(self, examples: Iterable[Example] | Example | Entries) -> dict[str, list[str]]:
        """Add the user's own: Examples, or a mapping from words or (word, tag) to phonemes."""
        if isinstance(examples, Mapping):
            examples = [Example(doc, doc) for doc in [self._lexicon(examples)] if doc]
        return super().learn(examples)

    def _lessons_of(self, example: Example) -> Iterable[tuple[Example, str]]:
        """Return the sentences with pronunciations, or else each entry of a lexicon."""
        if has_marks(example.reference):
            parts = by_sentence(example)
            return [(part, "") for part in parts if marks_in(part.reference)]
        ties, found = ties_in([example.reference]), []
        for word, listed in entries_in([example.reference]).items():
            doc, tags = Doc(self.vocab, [word]), ties.get(word, {})
            store_listing(doc, {word: listed}, {word: tags} if tags else {})
            found.append((Example(doc, doc), "" if ANY_TAG in tags else " ".join(sorted(tags))))
        return found

    def _lessons_for_good(self) -> Iterable[Lesson]:
        return (Lesson.for_good([word]) for word in self.task.converter.listed[USER])

    def known_labels(self) -> dict[str, Collection[str]]:
        own = self.task.converter.listed[USER].values()
        return {"phoneme": dict.fromkeys([*self.labels, *" ".join(own).split()])}

    def _carry_over(self, old: Pronouncer, new: Pronouncer) -> None:
        new.spoken_forms = old.spoken_forms

    def add_spoken_forms(self, table: Mapping[str, str] | str | Path) -> None:
        """Add the words to say for symbols and abbreviations, from a mapping or a file."""
        forms = _spoken_forms(table)
        with self._lock:
            self.task.spoken_forms |= forms
            self._install(self.task)

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        return [doc for doc in docs if has_marks(doc) or entries_in([doc])]

    def output_fields(self) -> list[Field]:
        return [PHONEMES]

    def published_config(self, docs: Sequence[Doc]) -> dict[str, Any]:
        return {"factory": self.declaration.name, "preset": "paper", "tag_attr": self.tag_attr}

    def training_uses(self, docs: Sequence[Doc]) -> dict[str, list[tuple[Token, str]]]:
        """Return the words under their spellings, with a lexicon's entries first."""
        uses = defaultdict(list)
        for doc in sorted(docs, key=lambda doc: not entries_in([doc])):
            listed = entries_in([doc])
            for token, spelling in zip(doc, spell(token.text for token in doc), strict=True):
                uses[spelling].append((token, ", ".join(listed.get(token.text, ()))))
        return uses

    def suspects(self) -> Sequence[Suspect]:
        return self.task.converter.guesser.suspects

    def convert(self, words: Sequence[str], *, n_best: int | None = None) -> list[Answer]:
        """Look up or guess dictionary words."""
        with self._lock:
            return self.task.converter.convert(words, n=n_best or self.n_best, stress=self.stress)

    def pronounce(self, words: Sequence[str]) -> list[Answer]:
        """Pronounce words as `convert` does, with numbers, signs and acronyms read out."""
        with self._lock:
            return self._speaker(self.vocab.lang).words(words)

    def _predict(self, tokens: Tokens) -> Any:
        return self._speaker(self._vocab_lang).read(self._tagged(tokens))

    def _write(self, batch: Batch, result: Any) -> None:
        docs, (items, said) = batch.docs, result
        starts, offsets = batch.tokens.starts.tolist(), batch.tokens.columns["IDX"]
        in_context: list[dict[str, Any]] = [{} for _ in docs]
        if said:
            owners = map(partial(bisect_right, starts), said)
            for owner, (place, spoken) in zip(owners, said.items(), strict=True):
                in_context[owner - 1][str(offsets[place])] = (items[place][0], *spoken)
        for doc, (start, end), own in zip(docs, pairwise(starts), in_context, strict=True):
            if self.keep_labels:
                for i, sounds in marks_in(doc).items():
                    own[str(doc[i].idx)] = (doc[i].text, USER, [(sounds, 1.0)], [doc[i].text])
            store_answers(doc, dict(items[start:end]), own)

    def _fill(self, tokens: Tokens) -> None:
        own = self._tagged(tokens.without_extra_words())
        items, said = self._speaker(self._vocab_lang).read(own)
        sounds = [best_of(said[i][:2] if i in said else item[1]) for i, item in enumerate(items)]
        rows = tokens.token_of_row
        tokens.layers["phonemes"] = (
            sounds if own is tokens else np.array(sounds, object)[rows].tolist()
        )

    def _explain(self, doc: Doc, i: int) -> PronunciationExplanation:
        tokens = self._tagged(self._batch([doc]).tokens)
        return self._speaker(self._vocab_lang).explain(tokens, i)

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        return Batch(docs, ("POS", self.tag_attr))

    def _tagged(self, tokens: Tokens) -> Tokens:
        tokens.tags = tokens.columns[self.tag_attr]
        return tokens

    def _speaker(self, vocab_lang: str) -> Speaker:
        """Return the speaker for the options as they are now, since a user may change them."""
        lang = self.lang or vocab_lang or "xx"
        return self._speaker_for(lang, self.verbalizer, self.n_best, self.stress)

    def _new_speaker(self, lang: str, name: str | None, n_best: int, stress: bool) -> Speaker:
        check_count("n_best", n_best, 1, MAX_N_BEST)
        function = None if name is None else find_verbalizer(name)
        phrases = Phrases(_spoken_forms(supplied_table(lang) or {}), self.task.spoken_forms)
        verbalizer = Verbalizer(lang, phrases, function, self.task.converter)
        return Speaker(self.task, verbalizer, n=n_best, stress=stress)

    def _fit(
        self, task: Pronouncer, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        lesson = self._read([*docs, *self._sentences])
        if (text := lesson.text) is not None:
            tags = held_out_tags_before(self.name, self.tag_attr, text, nlp, progress)
            lesson = replace(lesson, text=replace(text, layers={**text.layers, TAGS: tags}))
        task.fit(lesson, self._own, progress)

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([with_seen_tags(eg, [self.tag_attr]) for eg in examples]))

    def _read(self, docs: Sequence[Doc]) -> Pronunciations:
        lesson = self._lesson(docs)
        if not (lesson.listing or lesson.marked):
            raise ValueError(
                f"{self.name!r} has no labels to learn from: no word of the {len(docs)} example(s) "
                "has phonemes. Give it a lexicon, as its own corpus if other components train too. "
                'If the file is one, set format = "lexicon" in the reader.'
            )
        return lesson

    def _lesson(self, docs: Sequence[Doc]) -> Pronunciations:
        sentences, marked = list(filter(has_marks, docs)), defaultdict(list)
        layers = [[""] * len(doc) for doc in sentences]
        for doc, layer in zip(sentences, layers, strict=True):
            for tokens, word, sounds in marked_words(doc):
                marked[word].append(sounds)
                layer[tokens[0]] = sounds if len(tokens) == 1 else ""
        text = read_text(sentences, {TAGS: self.tag_attr}, {SOUNDS: list(chain(*layers))})
        return Pronunciations(entries_in(docs), ties_in(docs), marked, text if sentences else None)

    def _lexicon(self, entries: Entries) -> Doc:
        by_tag: dict[str, dict[str, str]] = defaultdict(dict)
        for key, phonemes in entries.items():
            word, tag = (key, ANY_TAG) if isinstance(key, str) else key
            by_tag[word][tag] = join_phonemes(word, phonemes)
        doc = Doc(self.vocab, words=list(by_tag))
        listing = {word: [some[tag] for tag in sorted(some)] for word, some in by_tag.items()}
        store_listing(doc, listing, {word: some for word, some in by_tag.items() if any(some)})
        return doc

    def _new_task(self, settings: G2PSettings) -> Pronouncer:
        return Pronouncer(settings)

    def _add_extensions(self) -> None:
        add_phoneme_extensions()

    def _prepare(self, vocab: Vocab) -> None:
        self._speaker_for.cache_clear()
        self._vocab_lang = vocab.lang


def _spoken_forms(table: Mapping[str, str] | str | Path) -> dict[str, str]:
    from spacy_mbl.corpus.lexicons.spoken_forms import check_spoken_form, read_spoken_forms

    if not isinstance(table, Mapping):
        return read_spoken_forms(Path(table))
    for written, spoken in table.items():
        if problem := check_spoken_form(written, spoken):
            raise ValueError(f"The table of spoken forms cannot be used: {problem}.")
    return dict(table)

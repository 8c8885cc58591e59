"""Reading a corpus to train on, and telling the user what it was taken for."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from spacy_mbl.corpus.formats import as_doc, read_files
from spacy_mbl.corpus.packing import Packer, has_only_words, join_corpora
from spacy_mbl.corpus.sentence import Sentence
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.dependencies import read_trees, with_arcs
from spacy_mbl.doc.extensions.chunks import ENTITY_COPY
from spacy_mbl.doc.pronunciation_entries import entries_in, marks_in
from spacy_mbl.doc.span_repair import CHUNKS_KEY, TREES_KEY
from spacy_mbl.doc.word_corpus import WordCorpus, made_docs
from spacy_mbl.io.garbage import no_collection
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.source import Ambiguity, CorpusError, Source
from spacy_mbl.text.labelled_text import HEAD

SENTENCES_PER_DOC = 10  # a Doc for each would only be slower
SHOWN_WORDS = 6
FEW_LABELLED = 0.5  # of the words
_LAYERS = {"TAG": "tag", "POS": "universal tag", "MORPH": "set of features", "LEMMA": "lemma"}


def take_in(
    vocab: Vocab, path: Path, reading: Mapping[str, Any], report: Progress, *, packed: bool = False
) -> Sequence[Doc]:
    """Report a line per file, and warn of doubtful labels. Two plausible readings are an error.

    With `packed`, a corpus that has only words and their labels becomes a `WordCorpus`.
    """
    by_file: list[Sequence[Doc]] = []
    tag_sets = {}
    with warnings.catch_warnings(), no_collection():
        warnings.simplefilter("error", Ambiguity)
        for file in read_files(vocab, path, sentences_per_doc=SENTENCES_PER_DOC, **reading):
            if some := _gather(vocab, file.parts, packed=packed):
                contents = Contents(some)
                report(_printable(f"{file.source.name}: {file.description}; {contents}"))
                contents.warn(file.source)
                tag_sets[file.source] = contents.labels["TAG"]
                by_file.append(some)
    if not by_file:
        raise CorpusError(f"{path}: it holds no sentences")
    _warn_of_other_tag_sets(tag_sets)
    corpora = [some for some in by_file if isinstance(some, WordCorpus)]
    return join_corpora(corpora) if len(corpora) == len(by_file) else list(chain(*by_file))


def _gather(vocab: Vocab, parts: Iterator[Doc | list[Sentence]], *, packed: bool) -> Sequence[Doc]:
    packer = Packer(vocab)
    for part in parts:
        if not packed or isinstance(part, Doc) or not all(map(has_only_words, part)):
            return [*packer.corpus(), *(as_doc(vocab, rest) for rest in chain([part], parts))]
        packer.add(part)
    return packer.corpus()


class Contents:
    """What one file's Docs hold. `labels` counts those of each attribute."""

    def __init__(self, docs: Sequence[Doc]) -> None:
        self.docs, self.first = made_docs(docs), docs[0]
        if isinstance(docs, WordCorpus):
            self.labels = {attr: docs.counts(attr) for attr in ("ORTH", *_LAYERS)}
            sent_starts, self.n_heads = docs.sent_starts, docs.counts(HEAD).total()
        else:
            batch = Batch(docs, list(_LAYERS))
            self.labels = {a: Counter(filter(None, batch.strings(a))) for a in ("ORTH", *_LAYERS)}
            sent_starts = batch.tokens.sent_starts
            self.n_heads = sum(map(bool, read_trees(with_arcs(docs), ()).layers[HEAD]))
        self.words = self.labels["ORTH"]
        self.n_sentences = int(np.count_nonzero(sent_starts == 1))
        self.listing = entries_in(self.docs)

    def __str__(self) -> str:
        if self.listing:
            phonemes = {p for some in self.listing.values() for one in some for p in one.split()}
            counts = {
                "words": len(self.listing),
                "pronunciations": sum(map(len, self.listing.values())),
                "different phonemes": len(phonemes),
            }
            word, (first, *_) = next(iter(self.listing.items()))
            sample = f"{word} = {first}"
        else:
            counts = self._counts()
            sample = " ".join(map(_shown, self.first[:SHOWN_WORDS]))
        return ", ".join(f"{n:,} {name}" for name, n in counts.items() if n) + f"; as in {sample}"

    def _counts(self) -> dict[str, int]:
        chunks = [doc.spans[CHUNKS_KEY] for doc in self.docs if CHUNKS_KEY in doc.spans]
        return {
            "sentences": self.n_sentences,
            "words": self.words.total(),
            **{f"with no {name}": n for name, n in self._unlabelled().items()},
            "different tags": len(self.labels["TAG"] or self.labels["POS"]),
            "different lemmas": len(self.labels["LEMMA"]),
            "pronunciations": sum(len(marks_in(doc)) for doc in self.docs),
            "chunks": sum(len(group) for group in chunks if ENTITY_COPY not in group.attrs),
            "entities": sum(len(doc.ents) for doc in self.docs),
            "constituents": sum(len(doc.spans.get(TREES_KEY, ())) for doc in self.docs),
        }

    def _unlabelled(self) -> dict[str, int]:
        """Count the words that lack each kind of label that others have."""
        found = {name: self.labels[attr].total() for attr, name in _LAYERS.items()}
        if self.labels["POS"] == self.labels["TAG"]:
            del found[_LAYERS["POS"]]
        n_words = sum(n for word, n in self.words.items() if not word.isspace())
        return {
            name: max(n_words - n, 0) for name, n in (found | {"head": self.n_heads}).items() if n
        }

    def warn(self, source: Source) -> None:
        n_words, tags = self.words.total(), self.labels["TAG"]
        for attr, name in _LAYERS.items():
            if 0 < (n := self.labels[attr].total()) < FEW_LABELLED * n_words:
                source.warn(None, f"only {n:,} of its {n_words:,} words have a {name}")
        shown = ", ".join(repr(tag) for tag, _ in tags.most_common(3))
        advice = "If the wrong column was read, choose with --column word=N --column tag=N."
        if self._tags_look_like_words():
            source.warn(None, f"its {len(tags):,} tags, such as {shown}, look like words. {advice}")
        elif tags and all(tag.lstrip("-").replace(".", "").isdecimal() for tag in tags):
            source.warn(None, f"its tags, such as {shown}, are numbers. {advice}")

    def _tags_look_like_words(self) -> bool:
        """Return whether the tags look like words. Tags are few, and words of the text only by
        chance."""
        tags = self.labels["TAG"]
        spelled = [tag.casefold() for tag in tags if tag.isalpha() and not tag.isupper()]
        words = {word.casefold() for word in self.words}
        if len(spelled) < max(5, len(tags) / 2):
            return len(self.words) >= 200 and len(tags) > 0.8 * len(self.words)
        long = sum(len(tag) > 3 for tag in spelled) > len(spelled) / 2
        open_class = len(tags) > 0.6 * len(self.words) and (long or len(self.words) >= 200)
        return open_class or sum(tag in words for tag in spelled) > max(10, len(spelled) / 2)


def _shown(token: Token) -> str:
    entity = token.ent_type_ and f"{token.ent_iob_}-{token.ent_type_}"
    return "/".join(filter(None, [token.text[:30], token.tag_ or token.pos_, entity]))


def _printable(line: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)


def _warn_of_other_tag_sets(tag_sets: Mapping[Source, Counter[str]]) -> None:
    """Warn of a file whose tags are unlike the others'. One tagger learns from all files of a
    folder."""
    largest = max(tag_sets, key=lambda source: tag_sets[source].total())
    for source, tags in tag_sets.items():
        if 2 * sum(n for tag, n in tags.items() if tag not in tag_sets[largest]) > tags.total():
            source.warn(None, f"most of its words have tags that {largest.name} never uses")

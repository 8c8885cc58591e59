"""What every reader of text yields, and its way into a Doc."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, compress, filterfalse
from operator import add
from typing import Any, NamedTuple

from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.schemes import CHUNK_LABEL, read_labels
from spacy_mbl.doc.batch import OUTSIDE_TAGS
from spacy_mbl.doc.extensions.chunks import ENTITY_COPY
from spacy_mbl.doc.extensions.phonemes import add_phoneme_extensions, set_phonemes
from spacy_mbl.doc.extensions.trees import add_tree_extensions
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.pronunciation_entries import store_listing
from spacy_mbl.doc.span_repair import CHUNKS_KEY, TOKENS, TREES_KEY, tokens_mark
from spacy_mbl.doc.user_data import GIVEN_ARCS, TREEBANK, treebank_record
from spacy_mbl.doc.word_corpus import Extras
from spacy_mbl.io.source import CorpusError, Source
from spacy_mbl.text.labelled_text import DEP, HEAD, OUTSIDE_PREFIX
from spacy_mbl.text.trees import as_offsets

MISSING = ("", "_")
SPAN_LAYERS = ("chunk", "entity")
_SEVERAL_LABELS = re.compile(r"([BIESLU]-[^,|;]+|O)[,|;] ?(?:[BIESLU]-.|O$)")
_DOC_ARGUMENTS = {"tag": "tags", "pos": "pos", "morph": "morphs", "lemma": "lemmas", "dep": "deps"}


@dataclass
class Sentence:
    """One sentence as a reader found it, with a label per word in each layer."""

    words: list[str]
    layers: dict[str, list[str]]  # by role; "" is no label
    spaces: list[bool] | None = None
    heads: list[int] | None = None  # if they make a tree, whose root heads itself
    some_heads: list[int] | None = None  # or else those that are known, with -1 for the others
    contractions: list[tuple[int, int, str]] = field(default_factory=list)
    pronunciations: list[str] | None = None  # of a lexicon's entry, which is one word
    ties: dict[str, str] | None = None  # those of them that go with a tag, by tag
    brackets: list[tuple[int, int, str]] | None = None  # each constituent's start, end and label
    lines: Sequence[int] = ()  # of its words
    is_conllu: bool = False
    new_paragraph: bool = False
    has_xpos: bool = True
    typos: Sequence[int] = ()  # the parts of words that were wrongly split, as goeswith marks them
    chunks_are_entities: bool = False  # whether one column gave both layers
    meta: str | None = None  # a JSON line's other keys, as JSON

    def span_layers(self) -> list[str]:
        """Return the layers of spans that are labelled. A Doc cannot say that only some of its
        sentences are."""
        return [name for name in SPAN_LAYERS if any(self.layers.get(name, ()))]

    def arc_layers(self) -> dict[str, list[str]]:
        """Return its heads and relations as a Text has them. They are "" if it has no head."""
        if heads := self.heads or self.some_heads:
            return {HEAD: as_offsets(heads), DEP: self.layers["dep"]}
        return {HEAD: [""] * len(self.words), DEP: [""] * len(self.words)}

    def take_spacing(self, text: str) -> bool:
        """Return whether the tokens spell its text. If no SpaceAfter says where the spaces
        are, the text does."""
        given = self.spaces or [True] * len(self.words)
        tokens, spaces = list(self.words), list(given)
        for start, end, written in self.contractions:
            tokens[start:end] = [""] * (end - start - 1) + [written]
            spaces[start : end - 1] = [False] * (end - start - 1)
        spelled = "".join(map(add, tokens, map(("", " ").__getitem__, spaces)))
        if spelled.split() == text.split():
            return True
        if "".join(spelled.split()) != "".join(text.split()) or not all(compress(spaces, tokens)):
            return False
        spaced_after = set(accumulate(map(len, text.split())))
        ends = accumulate(len("".join(token.split())) for token in tokens)
        self.spaces = [
            end in spaced_after if token else old
            for token, end, old in zip(tokens, ends, given, strict=True)
        ]
        return True


class Reading(NamedTuple):
    """What a reader made of a file: its format and its columns' roles, in words, and its sentences.

    `fault` says why its labels are of no use, though its words are.
    """

    format: str
    roles: str
    sentences: Iterator[Sentence]
    fault: CorpusError | None = None


def read_layer(source: Source, name: str, cells: Sequence[str], lines: Sequence[int]) -> list[str]:
    """Check a column of labels. An empty cell or "_" is no label or, for morph, no features."""
    if name == "morph":
        for cell in filterfalse(_are_features, cells):
            line = lines[cells.index(cell)]
            raise source.error(line, f"the features {cell!r} are not like Case=Nom|Number=Sing")
        return [cell or "_" for cell in cells] if "" in cells else list(cells)
    labels = ["" if cell == "_" else cell for cell in cells] if "_" in cells else list(cells)
    if name in SPAN_LAYERS:
        for i, several in enumerate(map(_SEVERAL_LABELS.match, labels)):
            if several:
                source.warn_once(lines[i], "of several labels in one cell, only the first is read")
                labels[i] = several[1]
        for label, line in zip(labels, lines, strict=True):
            if label and not CHUNK_LABEL.fullmatch(label):
                raise source.error(
                    line,
                    f"{label!r} is no {name} label. Those are O, or B, I, E, S, L or U with "
                    "an optional type, as in B-NP.",
                )
        if any(labels) and not all(labels):
            raise source.error(
                lines[labels.index("")], f"a sentence has a {name} label for every word or for none"
            )
    if name == "pos":
        for line, label in zip(lines, labels, strict=False):
            if label and label not in POS_IDS:
                raise source.error(line, f"{label!r} is not a universal part of speech")
    return labels


@lru_cache(maxsize=2**12)
def _are_features(cell: str) -> bool:
    return cell in MISSING or all(pair.count("=") == 1 for pair in cell.split("|"))


def treebank_extras(sentences: Sequence[Sentence]) -> Extras:
    """Return the paragraphs, typos and multiword tokens of sentences that become one Doc."""
    start, paragraphs, typos, contractions = 0, [], [], []
    for sentence in sentences:
        paragraphs += [start] * sentence.new_paragraph
        typos += [start + word for word in sentence.typos]
        contractions += [(start + a, start + b, text) for a, b, text in sentence.contractions]
        start += len(sentence.words)
    record = treebank_record(paragraphs, typos, has_xpos=sentences[0].has_xpos)
    return Extras(record if sentences[0].is_conllu else None, contractions)


def make_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """Join sentences of one file."""
    words: list[str] = []
    spaces: list[bool] = []
    firsts: list[bool | int | None] = []
    heads: list[int] = []
    brackets = []
    for sentence in sentences:
        start, length = len(words), len(sentence.words)
        words += sentence.words
        spaces += sentence.spaces or [True] * length
        firsts += [True] + [False] * (length - 1)
        heads += [start + head for head in sentence.heads or ()]
        brackets += [(start + a, start + b, label) for a, b, label in sentence.brackets or ()]
    layers: dict[str, Any] = {
        argument: [label for sentence in sentences for label in sentence.layers[name]]
        for name, argument in _DOC_ARGUMENTS.items()
        if name in sentences[0].layers
    }
    if all(sentence.heads for sentence in sentences):
        layers["heads"] = heads
    else:
        layers.pop("deps", None)
    doc = Doc(vocab, words=words, spaces=spaces, sent_starts=firsts, **layers)
    if any(sentence.some_heads for sentence in sentences):
        arcs = [sentence.arc_layers() for sentence in sentences]
        doc.user_data[GIVEN_ARCS] = [[x for own in arcs for x in own[name]] for name in (HEAD, DEP)]
    if (chunks := _spans(doc, sentences, "chunk")) is not None:
        doc.spans[CHUNKS_KEY] = chunks
        if sentences[0].chunks_are_entities:
            doc.spans[CHUNKS_KEY].attrs[ENTITY_COPY] = True
    if (entities := _spans(doc, sentences, "entity")) is not None:
        doc.set_ents(entities)
    if outside := [name for name in sentences[0].layers if name.startswith(OUTSIDE_PREFIX)]:
        doc.user_data[OUTSIDE_TAGS] = {
            name.removeprefix(OUTSIDE_PREFIX): [tag for s in sentences for tag in s.layers[name]]
            for name in outside
        }
    if brackets:
        doc.spans[TREES_KEY] = [Span(doc, *bracket) for bracket in brackets]
        add_tree_extensions()
    if doc.spans:
        mark = tokens_mark(doc.to_array("IDX"))
        for group in doc.spans.values():
            group.attrs[TOKENS] = mark
    if listing := {s.words[0]: s.pronunciations for s in sentences if s.pronunciations}:
        store_listing(doc, listing, {s.words[0]: s.ties for s in sentences if s.ties})
    if "phonemes" in sentences[0].layers:
        add_phoneme_extensions()
        for i, sounds in enumerate(sounds for s in sentences for sounds in s.layers["phonemes"]):
            if sounds:
                set_phonemes(doc[i], sounds)
    treebank, contractions = treebank_extras(sentences)
    if treebank is not None:
        doc.user_data[TREEBANK] = treebank
    if contractions:
        doc.user_data[CONTRACTIONS] = contractions
    return doc


def _spans(doc: Doc, sentences: Sequence[Sentence], layer: str) -> list[Span] | None:
    if layer not in sentences[0].span_layers():
        return None
    labels = [label for sentence in sentences for label in sentence.layers[layer]]
    types: Symbols[str] = Symbols(first=0)
    chunks = read_labels(labels, starts_of(len(sentence.words) for sentence in sentences), types)
    spans = zip(*(array.tolist() for array in chunks.spans()), strict=True)
    return [Span(doc, first, last + 1, types[number]) for first, last, number in spans]

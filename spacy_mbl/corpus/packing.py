"""Streaming sentences into a `WordCorpus`."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Bools, Ints, starts_of
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.corpus.sentence import Sentence, treebank_extras
from spacy_mbl.doc.word_corpus import Extras, WordCorpus
from spacy_mbl.text.labelled_text import DEP, HEAD

ATTRS = {"tag": "TAG", "pos": "POS", "morph": "MORPH", "lemma": "LEMMA"}
WAITING = 200  # sentences, which are coded together


def has_only_words(sentence: Sentence) -> bool:
    """Return whether a `WordCorpus` keeps all that can be learned from it."""
    others = sentence.brackets or sentence.pronunciations
    return not others and sentence.layers.keys() <= {*ATTRS, "dep"}


class Packer:
    """Takes the sentences of one Doc at a time."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._symbols = {
            attr: Symbols[str](first=0) for attr in ("ORTH", *ATTRS.values(), HEAD, DEP)
        }
        self._numbers: dict[str, list[Ints]] = {attr: [] for attr in self._symbols}
        self._spaces: list[Bools] = []
        self._lengths: list[int] = []  # of the sentences
        self._sizes: list[int] = []  # of the Docs
        self._extras: list[Extras] = []
        self._waiting: list[Sentence] = []

    def add(self, sentences: Sequence[Sentence]) -> None:
        lengths = [len(sentence.words) for sentence in sentences]
        self._lengths += lengths
        self._sizes.append(sum(lengths))
        self._extras.append(treebank_extras(sentences))
        self._waiting += sentences
        if len(self._waiting) >= WAITING:
            self._code()

    def corpus(self) -> WordCorpus:
        self._code()
        columns = {}
        for attr, symbols in self._symbols.items():
            names = self._as_spacy_has(attr, symbols.symbols)
            if any(names):
                distinct, renumbered = number_symbols(names)
                columns[attr] = distinct.symbols, renumbered[np.concatenate(self._numbers[attr])]
        spaces = np.concatenate(self._spaces)
        sent_starts = np.full(len(spaces), -1, np.int8)
        sent_starts[starts_of(self._lengths)[:-1]] = 1
        starts = starts_of(self._sizes)
        return WordCorpus(self.vocab, columns, spaces, sent_starts, starts, self._extras)

    def _code(self) -> None:
        sentences, self._waiting = self._waiting, []
        cells = {"ORTH": [s.words for s in sentences]} | {
            attr: [s.layers.get(role) or [""] * len(s.words) for s in sentences]
            for role, attr in ATTRS.items()
        }
        arcs = [sentence.arc_layers() for sentence in sentences]
        cells |= {attr: [own[attr] for own in arcs] for attr in (HEAD, DEP)}
        for attr, lists in cells.items():
            self._numbers[attr].append(self._symbols[attr].encode(list(chain(*lists)), grow=True))
        spaces = chain(*(s.spaces or [True] * len(s.words) for s in sentences))
        self._spaces.append(np.fromiter(spaces, np.bool_))

    def _as_spacy_has(self, attr: str, names: list[str]) -> list[str]:
        """Return labels as spaCy stores them, which is with the features sorted."""
        if attr != "MORPH":
            return names
        return [name and self.vocab.strings[self.vocab.morphology.add(name)] for name in names]


def join_corpora(corpora: Sequence[WordCorpus]) -> WordCorpus:
    """Join the corpora of several files into one."""
    columns = {}
    for attr in dict.fromkeys(chain(*(corpus.columns for corpus in corpora))):
        symbols, own = Symbols[str](first=0), (corpus.column(attr) for corpus in corpora)
        numbers = [symbols.encode(names, grow=True)[some] for names, some in own]
        columns[attr] = symbols.symbols, np.concatenate(numbers)
    return WordCorpus(
        corpora[0].vocab,
        columns,
        np.concatenate([corpus.spaces for corpus in corpora]),
        np.concatenate([corpus.sent_starts for corpus in corpora]),
        starts_of(np.concatenate([np.diff(corpus.starts) for corpus in corpora])),
        list(chain(*(corpus.extras for corpus in corpora))),
    )

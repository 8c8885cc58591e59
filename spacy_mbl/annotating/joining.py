"""One Doc for many texts. A Doc apiece would cost as much as annotating them, and our components
look across no sentence's end."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, compress, count, filterfalse, islice, pairwise
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc

from spacy_mbl.doc.batch import NOT_A_START
from spacy_mbl.learners.arrays import Ints, starts_of
from spacy_mbl.pipeline.tokenizer import GAP

KEPT_CHUNKS = 40_000  # the first that are met, among which are all common ones
Tokens: TypeAlias = tuple[list[str], list[bool]]  # their texts, and whether a space follows each
_LONE_SPACE = re.compile(r"(?<=\S) (?=\S)")


def joined_doc(nlp: Language, texts: Sequence[str]) -> tuple[Doc, Ints]:
    """The Doc, and the token at which each text starts. None starts or ends with whitespace."""
    is_spacys = isinstance(nlp.tokenizer, Tokenizer)
    doc: Any = _cached(nlp.tokenizer).join(texts) if is_spacys else nlp.tokenizer(GAP.join(texts))
    offsets, marks = doc.to_array(["IDX", "SENT_START"]).T
    ends = starts_of(len(text) + len(GAP) for text in texts)[1:-1] - len(GAP)
    gaps = np.searchsorted(offsets, ends.astype(np.uint64))
    marks[gaps], marks[gaps + 1] = 1, np.where(marks[gaps + 1], np.uint64(NOT_A_START), 0)
    doc.from_array(["SENT_START"], marks.copy())
    return doc, np.array([0, *gaps, len(doc)], np.int32)


class _CachedTokenizer:
    """Runs spaCy's tokenizer once on each chunk of text between spaces. Its own cache takes no more
    words after a Doc's first special case, and none in a memory zone."""

    def __init__(self, tokenizer: Any) -> None:
        self.tokenizer = tokenizer
        self.phrases = [rule for rule in tokenizer.rules or () if " " in rule.strip()]
        self.kept: dict[str, Tokens] = {GAP: ([GAP], [False])}

    def join(self, texts: Sequence[str]) -> Doc:
        chunks = list(chain.from_iterable((*self._chunks(text), GAP) for text in texts))[:-1]
        new = self._tokenize(list(dict.fromkeys(filterfalse(self.kept.__contains__, chunks))))
        tokens = list(map((self.kept | new).__getitem__, chunks))
        self.kept.update(islice(new.items(), KEPT_CHUNKS - len(self.kept)))
        words, spaces = (list(chain.from_iterable(map(itemgetter(n), tokens))) for n in (0, 1))
        for last in [*(at - 1 for at in compress(count(), map(GAP.__eq__, words))), -1]:
            spaces[last] = False
        return Doc(self.tokenizer.vocab, words=words, spaces=spaces)

    def _chunks(self, text: str) -> list[str]:
        if any(map(text.__contains__, self.phrases)):
            return [text]
        is_plain = text.isprintable() and "  " not in text
        return text.split(" ") if is_plain else _LONE_SPACE.split(text)

    def _tokenize(self, chunks: Sequence[str]) -> dict[str, Tokens]:
        """Each as if a space followed it."""
        doc = self.tokenizer("".join(f"{chunk} \n" for chunk in chunks))
        words, (offsets, spaces) = [token.text for token in doc], doc.to_array(["IDX", "SPACY"]).T
        starts = starts_of(len(chunk) + 2 for chunk in chunks).astype(np.uint64)
        edges, spaced = pairwise(np.searchsorted(offsets, starts).tolist()), (spaces > 0).tolist()
        parts = (slice(start, end - 1) for start, end in edges)
        return {chunk: (words[its], spaced[its]) for chunk, its in zip(chunks, parts, strict=True)}


_cached = lru_cache(maxsize=1)(_CachedTokenizer)

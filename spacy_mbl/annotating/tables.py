"""Annotating raw texts with no Docs: one token table goes from the tokenizer through all tasks.

A Doc for each text and a lexeme for each word would cost more than annotating them.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language
from spacy.strings import get_string_id

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.doc.kernels.layout import Layout
from spacy_mbl.doc.segmentation import table_of
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer
from spacy_mbl.text.kernels.word_types import WordTypes
from spacy_mbl.text.token_table import Tokens, sentence_marks

_LONE_SPACE = re.compile(r"(?<=\S) (?=\S)")


def annotated_table(
    nlp: Language, pipes: Sequence[Any], texts: Sequence[str], *, presegmented: bool
) -> Tokens:
    """Run some components of a pipeline that `is_ours`. No text starts or ends with whitespace. If
    they are `presegmented`, each is one sentence."""
    own = nlp.tokenizer if isinstance(nlp.tokenizer, MemoryTokenizer) else _adapted(nlp.tokenizer)
    tokens = table_of(own.layouts(texts), nlp.vocab.strings)
    if presegmented:
        tokens.sent_starts[:] = sentence_marks(tokens.starts)
    for pipe in pipes:
        cast(MemoryPipe[Any], pipe).annotate_table(tokens, nlp.vocab)
    return tokens


class _SpacyTokenizer:
    """Runs spaCy's tokenizer once on each type of chunk between spaces. Its own cache takes no more
    words after a Doc's first special case, and none in a memory zone."""

    def __init__(self, tokenizer: Any) -> None:
        self.tokenizer = tokenizer
        self.phrases = [rule for rule in tokenizer.rules or () if " " in rule.strip()]
        self.types = WordTypes()

    def layouts(self, texts: Sequence[str]) -> list[Layout]:
        by_text = list(map(self._chunks, texts))
        chunks = list(chain.from_iterable(by_text))

        def describe(places: Ints) -> list[NDArray[Any]]:
            return [self._tokenize([chunks[place] for place in places.tolist()])]

        keys = np.fromiter(map(get_string_id, chunks), np.uint64, len(chunks))
        rows, (known,) = self.types.look_up(keys, describe)
        tokens, layouts = known[rows].tolist(), []
        for start, end in pairwise(starts_of(map(len, by_text)).tolist()):
            words, spaces = (
                list(chain.from_iterable(map(itemgetter(n), tokens[start:end]))) for n in (0, 1)
            )
            spaces[-1] = False
            layouts.append(Layout(words, spaces))
        return layouts

    def _chunks(self, text: str) -> list[str]:
        if any(map(text.__contains__, self.phrases)):
            return [text]
        is_plain = text.isprintable() and "  " not in text
        return text.split(" ") if is_plain else _LONE_SPACE.split(text)

    def _tokenize(self, chunks: Sequence[str]) -> NDArray[np.object_]:
        """Return each chunk's tokens and whether a space follows each, as if one followed it."""
        doc = self.tokenizer("".join(f"{chunk} \n" for chunk in chunks))
        words, (offsets, spaces) = [token.text for token in doc], doc.to_array(["IDX", "SPACY"]).T
        starts = starts_of(len(chunk) + 2 for chunk in chunks).astype(np.uint64)
        edges, spaced = pairwise(np.searchsorted(offsets, starts).tolist()), (spaces > 0).tolist()
        found = ((words[start : end - 1], spaced[start : end - 1]) for start, end in edges)
        return np.fromiter(found, object, len(chunks))


_adapted = lru_cache(maxsize=16)(_SpacyTokenizer)

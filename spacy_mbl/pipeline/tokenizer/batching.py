"""An `nlp.pipe` that hands the tokenizer its texts in batches, where spaCy's goes one by one."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, tee
from operator import itemgetter
from typing import Any

from spacy.language import Language

from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer


def tokenize_in_batches(nlp: Language) -> Language:
    """Give a pipeline a `pipe` that takes and yields just what spaCy's does."""
    nlp.pipe = partial(_pipe, nlp)  # type: ignore[method-assign]
    return nlp


def _pipe(nlp: Language, texts: Iterable[Any], **options: Any) -> Iterator[Any]:
    # Other processes tokenize their own shares, and a user's `make_doc` must see each text.
    is_ours = isinstance(nlp.tokenizer, MemoryTokenizer)
    makes_own_docs = getattr(nlp.make_doc, "__func__", None) is not Language.make_doc
    if is_ours and not makes_own_docs and options.get("n_process", 1) == 1:
        size = options.get("batch_size") or nlp.batch_size
        if options.get("as_tuples"):
            pairs, again = tee(texts)
            docs = _tokenized(nlp, (text for text, _ in pairs), size)
            texts = zip(docs, map(itemgetter(1), again), strict=True)
        else:
            texts = _tokenized(nlp, texts, size)
    docs_or_pairs: Iterator[Any] = type(nlp).pipe(nlp, texts, **options)
    return docs_or_pairs


def _tokenized(nlp: Language, items: Iterable[Any], batch_size: int) -> Iterator[Any]:
    """Yield a Doc for each text. Any other item, or a text that is too long, is left to spaCy."""

    def is_text(item: object) -> bool:
        return isinstance(item, str) and len(item) <= nlp.max_length

    tokenizer: Any = nlp.tokenizer
    in_batches = partial(tokenizer.pipe, batch_size=batch_size)
    for are_texts, run in groupby(items, is_text):
        yield from (in_batches if are_texts else iter)(run)

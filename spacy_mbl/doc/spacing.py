"""A corpus's spaces and paragraphs, and what stands in for them where they teach nothing."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import cycle, pairwise

import numpy as np
from spacy.lang.lex_attrs import is_punct
from spacy.tokens import Doc

from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.word_corpus import WordCorpus, Written, count_tokens, treebank_records
from spacy_mbl.text.atoms import UNSPACED_SCRIPTS, script_of
from spacy_mbl.text.typography import STOPS

RARE_MARKS = 0.01  # a share of the tokens
ATTACHED_MARKS = 0.1  # real text has at least this many tokens with no space after, per mark
MOST_PARAGRAPHS = 0.6  # for each sentence; more leave too few sentence ends to learn from
LEFT, RIGHT, EITHER, BOTH = 1, 2, 4, 8  # the sides to which a token clings
_CLINGING = {
    **dict.fromkeys([*",;:%\u060c\u061b", "''", "n't"], LEFT),
    **dict.fromkeys([*"\u00bf\u00a1#$\u00a3", "``", "`"], RIGHT),
    **dict.fromkeys("\"'", EITHER),
}


def has_real_spacing(docs: Sequence[Doc]) -> bool:
    """Return whether the Docs keep their text's spaces, and not just one after every token.

    A treebank with hardly any punctuation has no cause to leave one out.
    """
    if isinstance(docs, WordCorpus):
        n_marks = sum(n for word, n in docs.counts("ORTH").items() if is_punct(word))
        by_doc = np.split(docs.spaces, docs.starts[1:-1])
        contractions = [extras.contractions for extras in docs.extras]
    else:
        n_marks = sum(int(doc.to_array("IS_PUNCT").sum()) for doc in docs)
        by_doc = [doc.to_array("SPACY") > 0 for doc in docs]
        contractions = [doc.user_data.get(CONTRACTIONS, ()) for doc in docs]
    if n_marks < RARE_MARKS * count_tokens(docs) and any(treebank_records(docs)):
        return True
    n_attached = 0
    for spaces, own in zip(by_doc, contractions, strict=True):
        n_attached += int(np.count_nonzero(~spaces[:-1]))
        n_attached -= sum(end - start - 1 for start, end, _ in own if not spaces[start])
    return n_attached > ATTACHED_MARKS * n_marks


def with_made_up_spacing(docs: Sequence[Written]) -> Iterator[Written]:
    """Write every second sentence as people do, with marks and clitics against their words, and no
    spaces in a script that has none. The others stay as the corpus has them."""
    turns = cycle([True, False])
    for doc in docs:
        gaps, openers = list(doc.gaps), [i for i, mark in enumerate(doc.marks) if mark > 0 or not i]
        inside = {i for start, end, *_ in doc.multiwords for i in range(start, end - 1)}
        for start, end in pairwise([*openers, len(gaps)]):
            if next(turns):
                sides = _sides(doc.tokens[start:end])
                for i, (own, following) in enumerate(pairwise(sides), start):
                    is_joined = own & RIGHT or following & LEFT or own & following & BOTH
                    gaps[i] = "" if is_joined and i not in inside else gaps[i]
        yield doc._replace(gaps=gaps)


def _sides(tokens: Sequence[str]) -> list[int]:
    """Return the sides to which each token of a sentence clings. Straight quotes take turns."""
    sides, open_quotes = list(map(_side_of, tokens)), set[str]()
    for i, token in enumerate(tokens):
        if sides[i] == EITHER:
            closes = token in open_quotes or token not in tokens[i + 1 :]
            sides[i] = LEFT if closes else RIGHT
            open_quotes ^= {token}
    return sides


@lru_cache(maxsize=2**16)
def _side_of(token: str) -> int:
    if token.lower() in _CLINGING:
        return _CLINGING[token.lower()]
    category = unicodedata.category(token) if len(token) == 1 else ""
    is_clitic = 1 < len(token) <= 3 and token[0] in "'\u2019" and token[1:].isalpha()
    if category in ("Pe", "Pf") or not token.strip(STOPS) or is_clitic:
        return LEFT | (BOTH if unicodedata.east_asian_width(token[0]) in "FW" else 0)
    is_elided = 1 < len(token) <= 3 and token[-1] in "'\u2019" and token[:-1].isalpha()
    if category in ("Ps", "Pi") or is_elided:
        return RIGHT
    is_wide = unicodedata.east_asian_width(token[0]) in "FW" and not token[0].isalpha()
    return BOTH if is_wide or script_of(token[0]) in UNSPACED_SCRIPTS else 0


def with_fewer_paragraphs(docs: Sequence[Written], most: float = MOST_PARAGRAPHS) -> list[Written]:
    """Run the sentences together if more than this share of them start a paragraph. Those that
    follow no stop, as after a heading, keep theirs unless they are too many as well."""
    n_sentences = sum(doc.marks.count(1) for doc in docs)
    docs, before = list(docs), ["", *("".join(doc.tokens[-1:]) for doc in docs)]
    if sum(len(doc.paragraphs) for doc in docs) <= most * n_sentences:
        return docs
    for number, doc in enumerate(docs):
        ends = {i: doc.tokens[i - 1] if i else before[number] for i in doc.paragraphs}
        docs[number] = doc._replace(paragraphs=[i for i in ends if ends[i][-1:].isalnum()])
    if sum(len(doc.paragraphs) for doc in docs) > MOST_PARAGRAPHS * n_sentences:
        return [doc._replace(paragraphs=()) for doc in docs]
    return docs

"""Which predicted word stands for which gold one, as the CoNLL 2018 shared task defines it.

Places are counted in characters other than whitespace. Two words match if they are the same stretch
of text. Where either side has a multiword token, the words of the stretch that it is tangled in are
matched by the longest common subsequence of their forms.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import LCSseq
from spacy.tokens import Doc

from spacy_mbl.doc.multiwords import multiwords


class PlacedWord(NamedTuple):
    """A word, and the stretch of text of its token."""

    start: int
    end: int
    form: str
    in_multiword: bool
    token: int  # its spaCy token in its Doc
    extra: int  # 0, or its number from 1 among that token's words that have none of their own


def words_of(doc: Doc, offset: int = 0) -> list[PlacedWord]:
    """Return a Doc's words. Its first character has the place `offset`."""
    at_start = {multiword.start: multiword for multiword in multiwords(doc)}
    words: list[PlacedWord] = []
    texts, i = [token.text for token in doc], 0
    while i < len(texts):
        multiword = at_start.get(i)
        end = offset + len("".join((multiword.text if multiword else texts[i]).split()))
        if multiword:
            last = multiword.end - 1
            for at, form in enumerate(multiword.words, i):
                words.append(PlacedWord(offset, end, form, True, min(at, last), max(at - last, 0)))
        elif end > offset:
            words.append(PlacedWord(offset, end, "".join(texts[i].split()), False, i, 0))
        offset, i = end, multiword.end if multiword else i + 1
    return words


def align_words(
    gold: Sequence[PlacedWord], predicted: Sequence[PlacedWord]
) -> Iterator[tuple[int, int]]:
    """Yield the places of the words that match."""
    g = p = 0
    while g < len(gold) and p < len(predicted):
        one, other = gold[g], predicted[p]
        if one.in_multiword or other.in_multiword:
            golds, predicteds = _tangle(gold, predicted, g, p)
            forms = (
                [gold[i].form.lower() for i in golds],
                [predicted[i].form.lower() for i in predicteds],
            )
            yield from ((golds[a], predicteds[b]) for a, b in _common_subsequence(*forms))
            g, p = golds.stop, predicteds.stop
        elif (one.start, one.end) == (other.start, other.end):
            yield g, p
            g, p = g + 1, p + 1
        elif one.start <= other.start:
            g += 1
        else:
            p += 1


def _tangle(
    gold: Sequence[PlacedWord], predicted: Sequence[PlacedWord], g: int, p: int
) -> tuple[range, range]:
    """Return the words of each side up to where no multiword token of either reaches further."""
    leader = gold[g] if gold[g].in_multiword else predicted[p]
    # A plain word that starts before the multiword token is no part of it.
    g += not gold[g].in_multiword and gold[g].start < leader.start
    p += not predicted[p].in_multiword and predicted[p].start < leader.start
    sides, firsts, nexts, reach = (gold, predicted), (g, p), [g, p], leader.end

    def is_inside(word: PlacedWord) -> bool:
        return word.start < reach if word.in_multiword else word.end <= reach

    while True:
        waiting = [
            (words[at], side)
            for side, (words, at) in enumerate(zip(sides, nexts, strict=True))
            if at < len(words)
        ]
        if not any(is_inside(word) for word, _ in waiting):
            return range(firsts[0], nexts[0]), range(firsts[1], nexts[1])
        word, side = min(waiting, key=lambda item: item[0].start)
        reach = max(reach, word.end) if word.in_multiword else reach
        nexts[side] += 1


def _common_subsequence(gold: Sequence[str], predicted: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Return a longest common subsequence: of several, that which passes over gold words first."""
    g = p = 0
    while g < len(gold) and p < len(predicted):
        if gold[g] == predicted[p]:
            yield g, p
            g, p = g + 1, p + 1
        elif LCSseq.similarity(gold[g + 1 :], predicted[p:]) == LCSseq.similarity(
            gold[g:], predicted[p:]
        ):
            g += 1
        else:
            p += 1

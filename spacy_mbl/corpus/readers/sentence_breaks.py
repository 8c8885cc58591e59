"""Where sentences end in a file with a word to a line."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, tee

from spacy.pipeline import Sentencizer

from spacy_mbl.corpus.readers.rows import Layout, Row
from spacy_mbl.io.limits import MAX_SENTENCE
from spacy_mbl.text.sentence_guessing import starts_in_stream

LONG_BLOCK = 200  # where blocks have more words on average, they are documents and not sentences
MOST_FINAL_MARKS = 4  # and so they are if they have more of these on average
LONGEST_PART = 1000
_FINAL_MARKS = "".join(Sentencizer.default_punct_chars)


def blocks(rows: Iterable[Row], most: int = MAX_SENTENCE + 1) -> Iterator[list[Row]]:
    """Yield the rows between breaks, in parts of at most so many."""
    block: list[Row] = []
    for row in rows:
        if row[1]:
            block.append(row)
        if block and (not row[1] or len(block) == most):
            yield block
            block = []
    if block:
        yield block


class BlockCount:
    """Counts the rows that pass through it, to tell whether their breaks end sentences."""

    def __init__(self) -> None:
        self.n_rows = self.n_blocks = 0

    def parts(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        """Yield the blocks, with long ones cut so that a sample can have some of each."""
        return blocks(self._counted(rows), LONGEST_PART)

    def _counted(self, rows: Iterable[Row]) -> Iterator[Row]:
        after_break = True
        for row in rows:
            if row[1]:
                self.n_rows += 1
                self.n_blocks += after_break
            after_break = not row[1]
            yield row

    @property
    def in_sentences(self) -> bool:
        return self.n_blocks > 1 and self.n_rows <= LONG_BLOCK * self.n_blocks


def sentence_rows(rows: Iterable[Row], layout: Layout, count: BlockCount) -> Iterator[list[Row]]:
    """Yield the rows of each sentence.

    A column that numbers the sentences decides. Next come a count of the words that starts anew,
    the file's breaks, and last punctuation.
    """
    roles = layout.roles
    if "index" in roles:  # a range or an empty node is no word
        rows = (row for row in rows if not row[1] or _is_word(row[1][roles["index"]]))
    if "sentence" in roles:
        rows = _break_at_names(rows, roles["sentence"])
    elif layout.counts_anew:
        rows = _break_at_restarts(rows, roles["index"])
    elif not roles.keys() & {"tree", "head"} and (
        not count.in_sentences or _has_few_breaks(layout)
    ):
        rows = _break_at_punctuation(rows, layout)
    return blocks(rows)


def _has_few_breaks(layout: Layout) -> bool:
    """Return whether the file's blocks each hold several sentences, as after a stray break."""
    blocks = layout.words.sentences
    return sum(map(is_final, layout.words.cells)) > MOST_FINAL_MARKS * len(blocks)


def _is_word(index: str) -> bool:
    first, mark, last = index.replace(".", "-").partition("-")
    return not (mark and first.isdecimal() and last.isdecimal())


def _break_at_names(rows: Iterable[Row], place: int) -> Iterator[Row]:
    """Add a break wherever the sentence's name changes. An empty cell continues the sentence. So
    does the same name after an empty row."""
    current, after_break = "", False
    for line, cells in rows:
        if cells:
            if cells[place] != current and (cells[place] or after_break):
                yield line, []
            current = cells[place] or current
            yield line, cells
        after_break = not cells


def _break_at_restarts(rows: Iterable[Row], place: int) -> Iterator[Row]:
    """Add a break wherever the count of words starts anew. An empty row ends no sentence if the
    count goes on after it."""
    following, after_break = "", False
    for line, cells in rows:
        if cells:
            number = cells[place]
            if number != following and (after_break or number in ("0", "1")):
                yield line, []
            following = str(int(number) + 1) if number.isdecimal() and len(number) < 10 else ""
            yield line, cells
        after_break = not cells


def _break_at_punctuation(rows: Iterable[Row], layout: Layout) -> Iterator[Row]:
    spans = [layout.roles[role] for role in ("chunk", "entity") if role in layout.roles]
    place = layout.roles["word"]
    before: Sequence[str] = ()
    for (line, cells), starts in with_starts(rows, lambda own: (own[place], is_final(own[place]))):
        if starts and not any(
            cells[at][:2] in ("I-", "E-", "L-") and cells[at][2:] == before[at][2:] for at in spans
        ):
            cause = "it marks no sentences, or few, so they end at final punctuation"
            layout.source.warn(None, cause)
            yield line, []
        before = cells
        yield line, cells


def with_starts(
    rows: Iterable[Row], word_of: Callable[[list[str]], tuple[str, bool]]
) -> Iterator[tuple[Row, bool]]:
    """Yield each row, and whether punctuation starts a sentence there. `word_of` gives a row's word
    and whether that is a final mark."""
    for has_words, block in groupby(rows, lambda row: bool(row[1])):
        if has_words:
            own, ahead = tee(block)
            yield from zip(own, starts_in_stream(word_of(cells) for _, cells in ahead), strict=True)
        else:
            yield from ((row, False) for row in block)


def is_final(word: str) -> bool:
    return not word.strip(_FINAL_MARKS) and not word.startswith("..")

"""Where sentences end in a file with a word to a line."""

from collections.abc import Iterable, Iterator, Sequence
from unicodedata import category

from spacy.pipeline import Sentencizer

from spacy_mbl.corpus.rows import Layout, Row
from spacy_mbl.io.limits import MAX_SENTENCE

LONG_BLOCK = 200  # where blocks have more words on average, they are documents and not sentences
MOST_FINAL_MARKS = 4  # and so they are if they have more of these on average
LONGEST_PART = 1000
_FINAL_MARKS = "".join(Sentencizer.default_punct_chars)


def blocks(rows: Iterable[Row], most: int = MAX_SENTENCE + 1) -> Iterator[list[Row]]:
    """The rows between breaks, in parts of at most so many."""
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
        """The blocks, with long ones cut so that a sample can have some of each."""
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
    """A column that numbers the sentences decides. Next come a count of the words that
    starts anew, the file's breaks, and last punctuation."""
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
    """An empty cell continues the sentence. So does the same name after an empty row."""
    current, after_break = "", False
    for line, cells in rows:
        if cells:
            if cells[place] != current and (cells[place] or after_break):
                yield line, []
            current = cells[place] or current
            yield line, cells
        after_break = not cells


def _break_at_restarts(rows: Iterable[Row], place: int) -> Iterator[Row]:
    """An empty row ends no sentence if the count goes on after it."""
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
    ends = SentenceEnds()
    before: Sequence[str] = ()
    for line, cells in rows:
        if not cells:
            ends = SentenceEnds()
        elif ends.starts_at(word := cells[layout.roles["word"]], is_final(word)) and not any(
            cells[place][:2] in ("I-", "E-", "L-") and cells[place][2:] == before[place][2:]
            for place in spans
        ):
            cause = "it marks no sentences, or few, so they end at final punctuation"
            layout.source.warn(None, cause)
            yield line, []
        before = cells
        yield line, cells


def is_final(word: str) -> bool:
    return not word.strip(_FINAL_MARKS) and not word.startswith("..")


class SentenceEnds:
    """Follows words. A sentence ends at a final mark, with the quotes and brackets that close."""

    def __init__(self) -> None:
        self.ended = self.in_quotes = False

    def starts_at(self, word: str, final: bool) -> bool:
        closes = len(word) == 1 and category(word) in ("Pe", "Pf")
        closes |= word in ("''", "'") or (word == '"' and self.in_quotes)
        self.in_quotes ^= word == '"'
        starts = self.ended and not final and not closes
        self.ended = final or (self.ended and closes)
        return starts

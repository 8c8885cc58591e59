"""Cutting a large treebank down to as much as trains in about two minutes and 2 GB."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

# A limit in work, and not in seconds, gives every machine the same model.
TRAINING_WORK, TEST_WORK = 300_000, 70_000
# A word's work is 1, and as much again for so many others in its sentence: each may be its head.
WORDS_PER_UNIT = 60
RUN = 2000  # of work; sentences are taken in runs, since the tokenizer learns from running text


class Excerpt(NamedTuple):
    """A file with some of a treebank's words, which is the treebank's own if it has them all."""

    path: Path
    n_words: int
    of_words: int


def excerpt(treebank: Path, most_work: float, folder: Path) -> Excerpt:
    """Take runs of sentences from all over a CoNLL-U file, since its genres may come in turn."""
    lengths = [length for length, _ in _sentences(treebank)]
    if (share := most_work / max(sum(map(_work, lengths)), 1)) >= 1:
        return Excerpt(treebank, sum(lengths), sum(lengths))
    seen = taken = run_end = 0.0
    is_taking, n_words = False, 0
    with (path := folder / treebank.name).open("wb") as file:
        for length, lines in _sentences(treebank):
            if seen >= run_end:
                is_taking, run_end = taken <= share * seen, seen + min(RUN, most_work / 10)
            seen += _work(length)
            if is_taking:
                file.writelines([*lines, b"\n"])
                taken, n_words = taken + _work(length), n_words + length
    return Excerpt(path, n_words, sum(lengths))


def _work(length: int) -> float:
    return length * (1 + length / WORDS_PER_UNIT)


def _sentences(treebank: Path) -> Iterator[tuple[int, list[bytes]]]:
    """Yield each sentence's number of words, and its lines."""
    with treebank.open("rb") as file:
        for is_blank, group in groupby(file, bytes.isspace):
            if not is_blank:
                lines = list(group)
                yield sum(line.partition(b"\t")[0].isdigit() for line in lines), lines

"""The kernel that finds sentences and pairs quotes, against plain versions of its rules."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.text.kernels.boundaries import flags_of, pair_quotes, split_sentences

WORDS = ["a", ".", ")", '"', " ", "\n\n", "\u201d"]
TOKENS = st.lists(
    st.tuples(st.integers(0, len(WORDS) - 1), st.sampled_from([0, 0, 1, -1]), st.booleans()),
    min_size=1,
    max_size=12,
)
FLAGS = flags_of(WORDS, WORDS, {"."}, {")"})


def columns(tokens):
    rows, marks, spaces = map(np.array, zip(*tokens, strict=True))
    marks[0] = 1
    return rows.astype(np.int32), marks.astype(np.int8), spaces.astype(np.uint64)


@given(TOKENS)
def test_sentences_start_at_marks_after_blank_lines_and_after_stops(tokens):
    rows, marks, _ = columns(tokens)
    texts, closers = [WORDS[row] for row in rows], (")", "\u201d")
    places = [i for i, text in enumerate(texts) if not text.isspace()]
    words, starts = [texts[i] for i in places], []
    for n, place in enumerate(places):
        since = range(places[n - 1] + 1 if n else 0, place + 1)
        is_marked = any(marks[i] == 1 or (marks[i] == 0 and texts[i] == "\n\n") for i in since)
        *_, earlier, last = ["", "", *words[:n]]
        has_ended = last == "." or (earlier == "." and last in closers)
        if is_marked or (marks[place] == 0 and has_ended and words[n] not in closers):
            starts.append(n)
    positions, found, has_quotes = split_sentences(marks, FLAGS, rows)
    assert np.arange(len(rows))[positions].tolist() == places
    assert (found.tolist(), has_quotes) == ([*starts, len(words)], '"' in words)


@given(TOKENS)
def test_a_straight_quote_opens_by_its_spaces_or_else_in_turn(tokens):
    rows, marks, spaces = columns(tokens)
    texts, edges = [WORDS[row] for row in rows], [*(marks == 1), True]

    def has_gap_before(i):
        return edges[i] or bool(spaces[i - 1]) or texts[i - 1].isspace() or texts[i].isspace()

    expected, is_open = [0] * len(rows), False
    for i, text in enumerate(texts):
        is_open = is_open and not edges[i]
        if text == '"':
            before, after = has_gap_before(i), has_gap_before(i + 1)
            is_open = before if before != after else not is_open and not edges[i + 1]
            expected[i] = 1 if is_open else 2
    pair_quotes(marks, spaces, FLAGS, rows, keys := np.zeros(len(rows), np.uint64), 1, 2)
    assert keys.tolist() == expected

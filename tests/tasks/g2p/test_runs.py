import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.tasks.g2p.kernels.runs import find_runs
from spacy_mbl.tasks.g2p.speaker import BREAK, CURRENCY, DIGITS, IN_CONTEXT, QUANTITY, SPECIAL, WORD
from spacy_mbl.text.token_table import Tokens

FLAGS = {
    "w": WORD,
    ".": 0,
    "5": SPECIAL | DIGITS | QUANTITY,
    "$": SPECIAL | CURRENCY | QUANTITY,
    "S": WORD | IN_CONTEXT,
    "\n": BREAK,
}
# The spaces that a run goes on across. A mark may have a space before it or none.
GAP = r"(?<=[5S]) | (?=S)|(?<=\$) (?=[5$])|(?:(?<=S\.)|(?<=S \.)) |(?:(?<=5\.)|(?<=5 \.)) (?=[5$])"
RUN = re.compile(rf"[wS.5$](?:(?:{GAP})?[wS.5$])*")
TEXT = st.lists(st.tuples(st.sampled_from(list(FLAGS)), st.booleans()), min_size=1, max_size=9)


@given(st.lists(TEXT, min_size=1, max_size=2))
def test_a_run_has_two_words_or_a_special_token(texts):
    starts, expected = starts_of(map(len, texts)), []
    for start, tokens in zip(starts, texts, strict=False):
        text = "".join(token + " " * space for token, space in tokens)
        for run in RUN.finditer(text):
            if re.search(r"[wS].*[wS]|[5$]", run[0]):
                first = start + len(text[: run.start()].replace(" ", ""))
                expected.append((first, len(run[0].replace(" ", "")), run[0]))
    words, spaces = zip(*(token for tokens in texts for token in tokens), strict=True)
    columns = {"ORTH": np.uint64(list(map(ord, words))), "SPACY": np.uint64(spaces)}
    table = Tokens(columns["ORTH"], None, chr, starts, columns)
    firsts, lengths, keys, _ = find_runs(np.uint16([FLAGS[word] for word in words]), table)
    assert list(zip(firsts, lengths, strict=True)) == [run[:2] for run in expected]
    written = [run[2] for run in expected]
    assert len({*keys}) == len({*written}) == len({*zip(keys, written, strict=True)})

import pytest

from spacy_mbl.io.source import CorpusError
from tests.helpers import SAVED_AS

TREE = """(S-TPC=2
  (NP-SBJ-1 (NP (NN café)) (-LRB- -LRB-) (NP (CD 1\\/2) (# #)) (-RRB- -RRB-))
  (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (-NONE- *?*))))
    (PRT|ADVP (NNP New York))))"""
CLEAN = (
    "(S (NP (NP (NN café)) (-LRB- -LRB-) (NP (CD 1/2) (# #)) (-RRB- -RRB-)) "
    "(VP (VBD tried) (S (VP (TO to))) (PRT (NNP New_York))))"
)
FILES = {
    "bare": f"{TREE}\n\n{TREE}\n",
    "unlabelled": f"( {TREE} )\n" * 2,
    "ROOT": f"(ROOT\n{TREE})\n" * 2,
    "TOP on one line": " ".join(f"(TOP {TREE})(TOP {TREE})".split()),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("style", FILES)
def test_every_style_however_it_is_saved(read, style, saved_as):
    (doc,) = read(SAVED_AS[saved_as](FILES[style]), sentences_per_doc=2)
    assert [sentence._.parse_string for sentence in doc.sents] == [CLEAN] * 2
    assert [token.text for token in doc[:8]] == [
        *["café", "(", "1/2", "#", ")", "tried", "to"],
        "New York",
    ]
    assert [span.text for span in doc.spans["chunks"]] == ["café", "1/2 #"] * 2


def test_a_wrapper_stays_only_where_the_tree_needs_it(read):
    docs = read("( (NP (NN a)) (. .) )\n(TOP (UH hi))\n")
    assert [doc[:]._.parse_string for doc in docs] == ["(ROOT (NP (NN a)) (. .))", "(ROOT (UH hi))"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (N a))\n(S (N b)\n(S (N c))\n", "line 2: the tree that starts here is never closed"),
        ("( (S (N a) )\n( (S (N b)) )\n", "line 1: the tree that starts here is never closed"),
        ("(S (N a))\n(S (N b)))\n", r"line 2: '\)' stands outside any tree"),
        ("(S (N a)\n b)\n", "line 2: the word 'b' has no tag"),
        ("(S (N a\n(N b))\n", "line 2: the word 'a' is not closed"),
        ("(S (N a) (b))\n", r"line 1: \(b\) needs a tag and a word"),
        ("(S " * 2000 + "(N a)", "line 1: the tree is over 1,000 brackets deep"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(CorpusError, match=message):
        read(text)

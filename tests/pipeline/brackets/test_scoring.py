import pytest
import spacy
from nltk import Tree
from PYEVALB import parser, scorer

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.batch import gold_tagged
from spacy_mbl.pipeline.base.scoring import Prediction
from spacy_mbl.pipeline.brackets.scoring import score_brackets
from tests.helpers import train

NLP = spacy.blank("en")


def scores_of(gold, predicted):
    pairs = zip(gold, predicted, strict=True)
    return score_brackets(NLP, [Prediction(one, other, []) for one, other in pairs])


def test_a_worked_example(tmp_path):
    files = {
        "gold": "(S (NP (N a)) (VP (V b) (PRT (R c))) (. .))\n(S (NP (NP (N d))) (V e))",
        "found": "(S (NP (N a)) (VP (V b) (ADVP (R c)) (. .)))\n(S (NP (XP (N d))) (V e))",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    scores = scores_of(*(list(read_docs(NLP.vocab, tmp_path / name)) for name in files))
    expected = {
        "f": 6 / 7,
        "unlabelled_f": 1,
        "all_f": 4 / 7,
        "all_unlabelled_f": 6 / 7,
        "sequence_acc": 5 / 6,
        "exact": 1 / 2,
    }
    assert {key: scores[f"brackets_{key}"] for key in expected} == pytest.approx(expected)


def as_evalb_sees(tree):
    """PYEVALB reads no parameter file, so what COLLINS.prm asks for is done here."""
    if isinstance(tree[0], str):
        return None if tree.label() in (",", ":", "``", "''", ".") else Tree("T", ["w"])
    children = [child for child in map(as_evalb_sees, tree) if child]
    return Tree("ADVP" if tree.label() == "PRT" else tree.label(), children)


def test_parseval_agrees_with_pyevalb(data):
    nlp = train(data / "ptb-sample/test.mrg", "mbl_brackets", preset="efficiency")
    gold = list(read_docs(nlp.vocab, data / "ptb-sample/dev.mrg"))
    pairs, totals = [], [0, 0, 0]
    for pair in zip(gold, nlp.pipe(map(gold_tagged, gold)), strict=True):
        trees = [as_evalb_sees(Tree.fromstring(doc[:]._.parse_string)) for doc in pair]
        theirs = [parser.create_from_bracket_string(tree.pformat(10**6)) for tree in trees]
        # Unlike evalb, it matches a repeated bracket only once.
        if len(set(theirs[0].non_terminal_labels)) == len(theirs[0].non_terminal_labels):
            result = scorer.Scorer().score_trees(*theirs)
            counts = (result.matched_brackets, result.gold_brackets, result.test_brackets)
            totals = [total + count for total, count in zip(totals, counts, strict=True)]
            pairs.append(pair)
    scores = scores_of(*zip(*pairs, strict=True))
    assert len(pairs) > 200
    assert scores["brackets_r"] == pytest.approx(totals[0] / totals[1])
    assert scores["brackets_p"] == pytest.approx(totals[0] / totals[2])

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.utils.estimator_checks import check_estimator

from spacy_mbl import MemoryClassifier
from spacy_mbl.explanations.memory_learners import NeighbourExplanation, TreeExplanation
from spacy_mbl.learners.memory.options import ALGORITHMS, VOTINGS
from tests.helpers import python

STORING_ALL = [name for name in ALGORITHMS if name != "ib2"]


def problem(n, seed=0, noise=0.1):
    """The label follows from the first two of four features, but for some noise."""
    rng = np.random.default_rng(seed)
    values = rng.integers(0, [3, 4, 5, 30], (n, 4))
    labels = np.where(values[:, 0] == 0, 2, values[:, 1] % 2)
    labels = np.where(rng.random(n) < noise, rng.integers(0, 3, n), labels)
    return [[f"v{value}" for value in row] for row in values], ["cab"[label] for label in labels]


ROWS, LABELS = problem(600)
QUERIES, ANSWERS = problem(700, seed=1, noise=0)


@pytest.mark.parametrize("wrap", [list, np.array, pd.DataFrame, lambda x: (tuple(r) for r in x)])
def test_rows_come_in_any_container(wrap):
    expected = MemoryClassifier().fit(ROWS, LABELS).predict(QUERIES)
    classifier = MemoryClassifier().fit(wrap(ROWS), pd.Series(LABELS))
    assert (classifier.predict(wrap(QUERIES)) == expected).all()


def test_missing_values_are_one_symbol_and_columns_keep_their_types():
    frame = pd.DataFrame({"a": [1.5, np.nan, 2.5], "b": [7, 7, 7]})
    classifier = MemoryClassifier().fit(frame, [0, 1, 0])
    assert classifier.predict([[None, 7], [float("nan"), 7], [pd.NA, 7]]).tolist() == [1, 1, 1]
    assert "b=7" in classifier.explain(frame.iloc[[1]]).details().split()


def test_scikit_learn_drives_it():
    assert is_classifier(MemoryClassifier())
    assert clone(MemoryClassifier(k=3, weighting=[1, 2])).get_params()["weighting"] == [1, 2]
    frame = pd.DataFrame(ROWS)
    assert cross_val_score(MemoryClassifier(k=3), frame, LABELS).mean() > 0.85
    assert cross_val_score(MemoryClassifier(k=3), ROWS, LABELS, scoring="roc_auc_ovr").mean() > 0.9
    grid = {"weighting": [[0, 0, 1, 1], "gain_ratio"], "k": [1, 3]}
    search = GridSearchCV(MemoryClassifier(), grid, n_jobs=2).fit(np.array(ROWS), LABELS)
    assert search.best_params_["weighting"] == "gain_ratio"


def test_it_needs_neither_scikit_learn_nor_spacy():
    code = (
        "import sys; from spacy_mbl import MemoryClassifier as M;"
        "print(M().fit([[1]], [2]).predict([[1]]), {'sklearn', 'spacy'} & set(sys.modules))"
    )
    assert python("-c", code).stdout == "[2] set()\n"


@pytest.mark.parametrize("metric", ["overlap", "mvdm"])
@pytest.mark.parametrize("algorithm", STORING_ALL)
def test_partial_fit_equals_fit_with_the_same_weights(algorithm, metric):
    more, more_labels = [["new", "v1", "v1", "v1"], *ROWS[300:]], ["z", *LABELS[300:]]
    grown = MemoryClassifier(algorithm, metric=metric).partial_fit(ROWS[:300], LABELS[:300])
    grown.predict(QUERIES)
    grown = pickle.loads(pickle.dumps(grown)) if metric == "mvdm" else grown
    grown.partial_fit(more, more_labels)
    whole = MemoryClassifier(algorithm, metric=metric, weighting=grown.feature_weights_)
    whole.fit(ROWS[:300] + more, LABELS[:300] + more_labels)
    assert (grown.predict_proba(QUERIES + more) == whole.predict_proba(QUERIES + more)).all()
    assert grown.predict(more[:1]).tolist() == ["z"]


def test_declared_classes_get_a_column():
    classifier = MemoryClassifier().partial_fit([["x"]], ["b"], classes=["a", "b", "c"])
    assert classifier.predict_proba([["x"]]).tolist() == [[0, 1, 0]]


@pytest.mark.parametrize("algorithm", STORING_ALL)
def test_a_weight_counts_as_that_many_rows(algorithm):
    weights = np.random.default_rng(0).integers(0, 4, len(ROWS))
    weighted = MemoryClassifier(algorithm, metric="mvdm").fit(ROWS, LABELS, weights)
    repeated = clone(weighted).fit(np.repeat(ROWS, weights, axis=0), np.repeat(LABELS, weights))
    assert (weighted.predict_proba(QUERIES) == repeated.predict_proba(QUERIES)).all()


def test_tree_selection_ignores_the_noise():
    classifier = MemoryClassifier(weighting="tree_selection").fit(ROWS, LABELS)
    assert classifier.feature_weights_.tolist() == [1, 1, 0, 0]
    assert classifier.score(QUERIES, ANSWERS) == 1


@pytest.mark.parametrize("algorithm", STORING_ALL)
def test_editing_out_redundant_rows_still_gets_them_right(algorithm):
    rows, labels = problem(600, noise=0)
    classifier = MemoryClassifier(algorithm, edit="redundant").fit(rows, labels)
    assert classifier.n_cases_ < 200
    assert classifier.score(rows, labels) == 1


def test_editing_out_misleading_rows_helps_on_noise():
    plain, edited = (MemoryClassifier(edit=e).fit(ROWS, LABELS) for e in (None, "misleading"))
    assert edited.n_cases_ < plain.n_cases_
    assert edited.score(QUERIES, ANSWERS) > plain.score(QUERIES, ANSWERS) + 0.01


def test_threads_change_nothing():
    one, two = (MemoryClassifier(metric="mvdm", k=3, n_jobs=n).fit(ROWS, LABELS) for n in (1, 2))
    assert (one.predict_proba(QUERIES) == two.predict_proba(QUERIES)).all()
    assert (one.leave_one_out() == two.leave_one_out()).all()


@pytest.mark.parametrize("voting", VOTINGS)
def test_the_neighbours_shown_give_the_prediction(voting):
    frame = pd.DataFrame(ROWS, columns=list("wxyz"))
    classifier = MemoryClassifier(k=3, voting=voting).fit(frame, LABELS)
    for query, shares in zip(QUERIES[:40], classifier.predict_proba(QUERIES), strict=False):
        why = classifier.explain(query)
        assert isinstance(why, NeighbourExplanation)
        votes = np.zeros(3)
        for neighbour in why.neighbours:
            unlike = [name for name, value in neighbour.values.items() if value != why.case[name]]
            assert neighbour.distance == pytest.approx(sum(why.weights[name] for name in unlike))
            votes += [neighbour.strength * neighbour.counts.get(c, 0) for c in classifier.classes_]
        assert votes / votes.sum() == pytest.approx(shares, abs=1e-6)
        assert why.label == classifier.predict([query])[0]


def test_a_tree_shows_its_path_and_where_it_stopped():
    frame = pd.DataFrame([["can", "the"], ["can", "we"], ["can", "I"], ["dog", "the"]])
    frame.columns = ["word", "before"]
    classifier = MemoryClassifier("igtree", weighting={"word": 2, "before": 1})
    why = classifier.fit(frame, ["N", "V", "V", "N"]).explain(["can", "you"])
    assert isinstance(why, TreeExplanation)
    assert str(why).splitlines() == [
        "V: where word is 'can', 2 of 3 cases are V and 1 N.",
        "  It made no difference that before is 'you'.",
    ]
    assert why.details().splitlines()[1:] == [
        "  all cases: N 2, V 2",
        "    word='can': V 2, N 1",
        "      before='you': no branch",
    ]


def test_a_value_never_seen_is_ordinary():
    for algorithm in ALGORITHMS:
        classifier = MemoryClassifier(algorithm, metric="jeffrey").fit(ROWS, LABELS)
        assert classifier.predict([["v0", "?", "?", "?"]]).tolist() == ["b"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.fit([["a", "b"], ["a"]], "xy"), "Row 1 has 1 values, but must have 2"),
        (lambda c: c.fit([["a"]], ["x"]).predict([["a"], ["a", "b"]]), "Row 1 has 2 values"),
        (lambda c: c.fit([["a"]], ["x"]).partial_fit([["a", "b"]], ["x"]), "Row 0 has 2 values"),
        (lambda c: c.fit([["a", "b"]], ["x"]).predict(["ab"]), "Row 0 must be a list"),
        (lambda c: c.fit([["a"]], ["x"]).predict([[["a"]]]), "Row 0 has a value that is no symbol"),
        (lambda c: c.fit([], []), "no rows"),
        (lambda c: c.fit([["a"]], ["x"]).predict([]), "no rows"),
        (lambda c: c.fit([[]], ["x"]), "no values"),
        (lambda c: c.fit([["a"]], ["x", "y"]), "1 rows, but 2 labels"),
        (lambda c: c.fit([["a"]], [None]), "Row 0 has no label"),
        (lambda c: c.fit([["a"]], ["x"], [-1]), "sample_weight"),
        (lambda c: c.predict([["a"]]), "not fitted"),
        (lambda c: c.explain(["a"]), "not fitted"),
        (lambda c: c.set_params(metric="l2").fit([["a"]], ["x"]), "metric is 'l2'.*'mvdm'"),
        (lambda c: c.set_params(algorithm="ib9").fit([["a"]], ["x"]), "algorithm is 'ib9'"),
        (lambda c: c.set_params(k=0).fit([["a"]], ["x"]), "k is 0"),
        (lambda c: c.set_params(weighting=[1, 2]).fit([["a"]], ["x"]), "2 items for 1 features"),
        (lambda c: c.set_params(metric={"q": "mvdm"}).fit([["a"]], ["x"]), "'q'.*not a feature"),
        (lambda c: c.set_params(kay=1), "'kay'"),
        (
            lambda c: c.fit(pd.DataFrame({"a": [1]}), ["x"]).predict(pd.DataFrame({"b": [1]})),
            "in training they were",
        ),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call(MemoryClassifier())


@pytest.mark.parametrize(
    ("release", "labels"),
    # The second one's last classifier is a decision tree with too few cases to split.
    [("first", "verb noun\n" * 3), ("second", "verb noun\n" * 4 + "verb verb\n")],
)
def test_classifiers_that_a_release_pickled_still_work(release, labels):
    file = str(Path(__file__).with_name(f"{release}_release.pickle"))
    code = f"""
import pickle
for classifier in pickle.load(open({file!r}, "rb")):
    print(*classifier.partial_fit([["they", "can"]], ["verb"]).predict([["we", "x"], ["a", "x"]]))
"""
    assert python("-c", code).stdout == labels


NOT_FOR_SYMBOLS = {
    "check_complex_data": "any hashable value is a symbol, a complex number too",
    "check_classifiers_regression_target": "a fraction is a label like any other",
    "check_supervised_y_no_nan": "so is infinity, though NaN is refused as no label",
}


@pytest.mark.filterwarnings("ignore:.*does not inherit from", "ignore:Skipping check")
def test_scikit_learns_estimator_checks():
    results = check_estimator(MemoryClassifier(), on_fail=None)
    assert {r["check_name"] for r in results if r["status"] == "failed"} == NOT_FOR_SYMBOLS.keys()
    assert len(results) > 40


def test_numbers_and_spellings_that_training_never_met_have_a_distance():
    rows, labels = [[1, "walked"], [10, "walking"], [None, None]], ["a", "b", "c"]
    by_number = MemoryClassifier(metric={0: "numeric"}, weighting=[1, 0]).fit(rows, labels)
    assert by_number.predict([[5, ""], [5.6, ""], [float("nan"), ""]]).tolist() == labels
    assert by_number.explain([4, ""]).neighbours[0].distance == pytest.approx(3 / 9)
    by_number.partial_fit([[5, ""]], ["d"])
    assert pickle.loads(pickle.dumps(by_number)).predict([[5.6, ""]]).tolist() == ["d"]
    with pytest.raises(ValueError, match="numeric, but row 1 has 'x'"):
        by_number.predict([[1, ""], ["x", ""]])
    for metric in ("levenshtein", "dice"):
        by_spelling = MemoryClassifier(metric=metric, weighting=[0, 1]).fit(rows[:2], labels[:2])
        assert by_spelling.predict([[0, "talking"], [0, "talked"]]).tolist() == ["b", "a"]


def test_several_labels_of_one_case():
    rows = [["the", "can"], ["we", "can"], ["the", "dog"], ["we", "go"]] * 10
    labels = [["noun", 1], ["verb", 1], ["noun", 2], ["verb", 3]] * 10
    kenmore = MemoryClassifier(weighting="tree_selection").fit(rows, labels)
    assert [weights.tolist() for weights in kenmore.feature_weights_] == [[1, 0], [0, 1]]
    assert kenmore.predict([["we", "dog"]]).tolist() == [["verb", 2]]
    assert [probs.shape for probs in kenmore.predict_proba(rows)] == [(40, 2), (40, 3)]
    assert [kenmore.explain(["we", "dog"], n).label for n in (0, 1)] == ["verb", 2]
    assert (kenmore.score(rows, labels), kenmore.leave_one_out().tolist()) == (1, labels)
    kenmore.partial_fit([["to", "be"]], [["base", 4]])
    assert pickle.loads(pickle.dumps(kenmore)).predict([["to", "be"]]).tolist() == [["base", 4]]
    with pytest.raises(ValueError, match="2 label"):
        kenmore.partial_fit([["to", "be"]], ["base"])
    assert kenmore.fit(rows, list(map(tuple, labels))).predict(rows[:1]).tolist() == [("noun", 1)]


def test_a_typical_case_outvotes_an_odd_one():
    rows = [["a", "p", "x"], ["b", "p", "y"], *[["a", "q", "z"]] * 5, *[["c", "r", "w"]] * 5]
    labels = ["A", "B", *"A" * 5, *"B" * 5]
    found = [
        MemoryClassifier(weighting="none", case_weighting=kind).fit(rows, labels)
        for kind in (None, "typicality")
    ]
    plain, weighted = (one.predict_proba([["d", "p", "v"]])[0, 0] for one in found)
    assert plain == 0.5 < 0.7 < weighted


def test_a_binary_tree_asks_about_one_value():
    rows = [[letter] for letter in "abc"] * 20
    tree = MemoryClassifier("decision_tree", binary=True).fit(rows, [*"XYY"] * 20)
    assert tree.predict([["a"], ["b"], ["new"]]).tolist() == ["X", "Y", "Y"]
    assert [str(step.test) for step in tree.explain(["new"]).path] == ["None", "x0=not 'a'"]
    assert 0 < tree.predict_proba([["a"]])[0, 1] < 0.1

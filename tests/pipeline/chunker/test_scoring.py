import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from seqeval.metrics import classification_report

from spacy_mbl.corpus.sentence import Sentence, make_doc
from spacy_mbl.pipeline.base.scoring import Prediction
from spacy_mbl.pipeline.chunker.scoring import score_spans

VOCAB = spacy.blank("xx").vocab
label = st.sampled_from(["O", *(f"{prefix}-{name}" for prefix in "BIES" for name in ("NP", "VP"))])


def scores_of(gold, predicted):
    first, second = (
        make_doc(VOCAB, [Sentence(["w"] * len(labels), {"chunk": labels}) for labels in sentences])
        for sentences in (gold, predicted)
    )
    prediction = Prediction(first, second, range(len(first)))
    return score_spans([(prediction, first.spans["chunks"], second.spans["chunks"])])


@pytest.mark.filterwarnings("ignore")
@given(st.lists(st.lists(st.tuples(label, label), min_size=1), min_size=1, max_size=4))
def test_scores_equal_seqevals_on_illegal_sequences_too(sentences):
    gold, predicted = ([[pair[i] for pair in s] for s in sentences] + [["B-X"]] for i in (0, 1))
    ours = scores_of(gold, predicted)
    theirs = classification_report(gold, predicted, output_dict=True, zero_division=0)
    del theirs["macro avg"], theirs["weighted avg"]
    rows = {**ours["per_type"], "micro avg": ours}
    assert rows.keys() == theirs.keys()
    for name, row in rows.items():
        assert [row[key] for key in "prfn"] == pytest.approx(list(theirs[name].values()))


def test_tag_accuracy_in_both_schemes():
    scores = scores_of([["B-NP", "I-NP", "O", "B-NP"]], [["O", "B-NP", "O", "B-NP"]])
    assert (scores["tag_acc"], scores["iob1_acc"]) == (2 / 4, 3 / 4)

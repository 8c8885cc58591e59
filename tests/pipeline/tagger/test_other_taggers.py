"""What holds for every method, beyond the presets of mbl_tagger."""

import pickle

import pytest
import spacy

from tests.helpers import example, tags, train

METHODS = {
    "relax": ("mbl_relax_tagger", {}),
    "bigrams": ("mbl_hmm_tagger", {"transitions": "bigrams"}),
    "trigrams": ("mbl_hmm_tagger", {}),
    "tree": ("mbl_hmm_tagger", {"transitions": "tree", "least_gain": 5}),
    "short tree": ("mbl_hmm_tagger", {"transitions": "tree", "least_gain": 5, "context": 1}),
    "long tree": ("mbl_hmm_tagger", {"transitions": "tree", "least_gain": 5, "context": 3}),
    "relax paper": ("mbl_relax_tagger", {"preset": "paper"}),
    "net": ("mbl_net_tagger", {}),
    "hidden": ("mbl_net_tagger", {"hidden": 30, "right": 0}),
    "spatter": (
        "mbl_tagger",
        {"learner": {"algorithm": "decision_tree", "binary": True}, "beam": 3, "decoder": "stack"},
    ),
    "decision tree": ("mbl_tagger", {"learner": {"algorithm": "decision_tree"}, "beam": 3}),
    "combiner": (
        "mbl_combiner",
        {"voters": {"a": {"factory": "mbl_tagger"}, "b": {"factory": "mbl_hmm_tagger"}}},
    ),
}
CORPUS = ["the/DT can/NN rusts/VBZ", "we/PRP can/MD go/VB", "we/PRP can/MD fish/VB"] * 21
TEXTS = ["the can rusts", "", " ", "we\ncan zorp", "can"]


@pytest.fixture(params=METHODS)
def nlp(request):
    factory, config = METHODS[request.param]
    return train(CORPUS, factory, **config)


def output(nlp):
    return [[(t.tag_, t._.tag_alternatives) for t in doc] for doc in nlp.pipe(TEXTS)]


def test_it_uses_context_explains_and_survives(nlp, tmp_path):
    ((_, tagger),) = nlp.pipeline
    doc = nlp("the can rusts\n\nwe can go")
    assert tags(doc) == ["DT", "NN", "VBZ", "_SP", "PRP", "MD", "VB"]
    whys = [tagger.explain(doc, i) for i in (0, 1, 5, 6)]
    assert [str(why).partition(":")[0] for why in whys] == ["DT", "NN", "MD", "VB"]
    nlp.to_disk(tmp_path)
    for moved in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert output(moved) == output(nlp)
        assert moved.pipeline[0][1].to_bytes() == tagger.to_bytes()


def test_it_learns_a_new_word_with_a_new_tag(nlp, tmp_path):
    nlp.pipeline[0][1].learn(example(nlp, "we/PRP can/MD go/VB Zorp/NEW"))
    nlp.to_disk(tmp_path)
    for same in (nlp, spacy.load(tmp_path)):
        assert tags(same("we can go Zorp")) == ["PRP", "MD", "VB", "NEW"]
        assert tags(same("the can rusts Zorp"))[:3] == ["DT", "NN", "VBZ"]
        assert str(same.pipeline[0][1].explain(same("Zorp can"), 0))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("corpus", [["a/X"], ["a/X b/", "b/ a/X"]])
def test_the_least_of_corpora(method, corpus):
    factory, config = METHODS[method]
    first, second = (train(corpus, factory, **config) for _ in "12")
    assert tags(first("a b " * 300)) == ["X"] * 600
    assert first.pipeline[0][1].to_bytes() == second.pipeline[0][1].to_bytes()


def test_treetagger_sees_as_far_back_as_its_context():
    corpus = ["a/A x/X x/X w/P", "b/B x/X x/X w/Q"] * 30
    found = [train(corpus, "mbl_hmm_tagger", transitions="tree", context=n) for n in (2, 3)]
    assert [len({tags(nlp(f"{w} x x w"))[-1] for w in "ab"}) for nlp in found] == [1, 2]


def test_netgram_predicts_from_the_tags_before_alone(tmp_path):
    train(CORPUS, "mbl_net_tagger", sees_word=False, left=2).to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    assert tags(nlp("the we")) == ["PRP", "NN"]
    assert tags(nlp("we the")) == ["PRP", "MD"]
    assert nlp.pipeline[0][1].explain(nlp("the we"), 1).label == "NN"


def test_mbt_learns_unknown_words_from_the_open_classes_and_numbers():
    corpus = [f"the/DT {'bcdfg'[n % 5]}{'aeiou'[n // 5]}e/NN {n}/CD" for n in range(25)]
    nlp = train([*corpus, *["cats/NN"] * 9], preset="paper")
    tagger = nlp.get_pipe("mbl_tagger")
    assert sorted(tagger.task.model.open_class) == ["CD", "NN"]
    assert tagger.explain(nlp("Zorp"), 0).path[0].counts == {"NN": 34, "CD": 25}
    assert "CD" not in tagger.explain(nlp("the"), 0).path[0].counts
    by_count = train([*corpus, *["cats/NN"] * 9], preset="paper", rare_count=5)
    assert by_count.pipeline[0][1].explain(nlp("Zorp"), 0).path[0].counts["NN"] == 25

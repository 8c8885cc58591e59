import random
import shutil

import numpy as np
import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.training import Example

from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.tasks.tagging.combining.settings import METHODS
from spacy_mbl.tasks.tagging.combining.voting import VoteCounts
from tests.helpers import ROOT, ints, python, score, tags, train

HMM = {"factory": "mbl_hmm_tagger"}
COLUMNS = {name: {"column": name} for name in ("expert", "one", "other")}


def test_the_votes_of_a_worked_example():
    # Two voters' suggestions, the right tag, and how often.
    rows = ints([[0, 0, 0, 6], [0, 1, 1, 2], [0, 1, 2, 1], [1, 1, 1, 1]])
    cases = CaseBase(rows[:, :2] + FIRST, rows[:, 2], rows[:, 3].astype(float))
    record = VoteCounts(cases, [Symbols("AB"), Symbols("AB")], Symbols("ABC", first=0))

    def votes(method, case=(0, 1)):
        return np.array([given[0] for _, given in record.votes_given(method, ints([case]) + FIRST)])

    assert votes("majority").tolist() == [[1, 0, 0], [0, 1, 0]]
    assert votes("total_precision").tolist() == [[0.7, 0, 0], [0, 0.9, 0]]
    assert votes("tag_precision").tolist() == [[6 / 9, 0, 0], [0, 3 / 4, 0]]
    assert np.allclose(votes("precision_recall"), [[6 / 9, 2 / 3, 0], [0, 3 / 4, 0]])
    assert votes("tag_pair").tolist() == [[0, 2 / 3, 1 / 3]]
    singly = (record.confusions[0][1 + FIRST] + record.confusions[1][FIRST]) / 2
    assert np.allclose(votes("tag_pair", (1, 0)), singly)


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    """An expert with its own tag set is always right. Two others agree, and are right by chance."""
    rng, folder = random.Random(0), tmp_path_factory.mktemp("panel")
    for name in ("train", "test"):
        lines = ["word\ttag\toutside.expert\toutside.one\toutside.other"]
        for number in range(600):
            right, guess = rng.choices("ABC", k=2)
            lines += [f"w\t{right}\t{right.lower()}\t{guess}\t{guess}"] + [""] * (number % 5 == 4)
        (folder / name).write_text("\n".join(lines))
    train(folder / "train", "mbl_combiner", voters=COLUMNS).to_disk(folder / "model")
    return folder


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_each_method_but_the_majority_finds_the_expert(panel, method):
    nlp = spacy.load(panel / "model", config={"components.mbl_combiner.method": method})
    scores = score(nlp, panel / "test")
    assert scores["tag_acc"] == 1 or (method == "majority" and scores["tag_acc"] < 0.5)
    assert scores["combiner_voters"]["expert"]["acc"] == scores["combiner_oracle_acc"] == 1

    doc = nlp.make_doc("w\nw")
    doc._.outside_tags = {"expert": ["a", "", "b"], "one": ["A", "", "C"], "other": ["A", "", "C"]}
    first, space, last = nlp(doc)
    assert last._.tag_votes == {"expert": "b", "one": "C", "other": "C"}
    assert [t._.tag_disagreement for t in (first, space, last)] == [0, 0, pytest.approx(1 / 3)]
    why = nlp.get_pipe("mbl_combiner").explain(doc, 2)
    assert why.trusted == (["one", "other"] if method == "majority" else ["expert"])
    assert "expert says b, and is then right 100.0%" in str(why)


def test_evaluate_shows_the_voters(panel):
    lines = python("-m", "spacy_mbl", "evaluate", panel / "model", panel / "test").stdout
    (expert,) = (line.split() for line in lines.splitlines() if line.startswith("expert"))
    assert (sorted(expert[1:-1]), expert[-1]) == (["A", "B", "C"], "100.00")
    assert "Oracle" in lines


def test_a_missing_column_is_an_error(panel):
    with pytest.raises(
        ValueError, match=r"needs a tag per token in doc._.outside_tags\['expert'\]"
    ):
        spacy.load(panel / "model")("w")


def test_own_voters_are_judged_on_what_they_have_not_seen():
    rng = random.Random(0)
    corpus = [f"w{rng.random()}/{rng.choice('AB')}" for _ in range(300)]
    nlp = train(corpus, "mbl_combiner", voters={"a": {"factory": "mbl_tagger"}, "b": HMM})
    assert max(nlp.get_pipe("mbl_combiner").combiner.meta_learner.counts.accuracies) < 0.65


@pytest.fixture(scope="module")
def neural():
    """A tagger that listens to a tok2vec."""
    nlp = spacy.blank("en")
    nlp.add_pipe("tok2vec")
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 96}
    nlp.add_pipe(
        "tagger", config={"model": {"@architectures": "spacy.Tagger.v2", "tok2vec": listener}}
    )
    examples = list(create_corpus(SAMPLE)(nlp))
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(25):
        nlp.update(examples, sgd=optimizer)
    return nlp


@pytest.mark.filterwarnings("ignore:Most of the held-out corpus")
def test_the_config_with_spacys_tagger_is_self_contained(neural, tmp_path):
    neural.to_disk(tmp_path / "neural")
    paths = {"train": SAMPLE, "dev": SAMPLE, "neural": tmp_path / "neural"}
    overrides = {f"paths.{name}": str(path) for name, path in paths.items()}
    spacy_train(ROOT / "configs/combiner-neural.cfg", tmp_path, overrides=overrides)
    shutil.rmtree(tmp_path / "neural")
    doc = spacy.load(tmp_path / "model-best")("They can zorp a boat.")
    assert [token._.tag_votes["neural"] for token in doc] == tags(neural(doc.text))


def with_component(source, name, **initialize):
    nlp = spacy.blank("en")
    for other in source.pipe_names:
        nlp.add_pipe(other, source=source)
    combiner = nlp.add_pipe("mbl_combiner", config={"voters": {"a": HMM, "b": {"component": name}}})
    combiner.initialize(lambda: create_corpus(SAMPLE)(nlp), nlp=nlp, **initialize)
    return nlp


def test_a_listener_and_a_ruler_as_voters(neural):
    ruled = spacy.blank("en")
    ruled.add_pipe("attribute_ruler").add([[{"LOWER": "a"}]], {"TAG": "DT"})
    for source, name in ((neural, "tagger"), (ruled, "attribute_ruler")):
        with pytest.warns(UserWarning, match="held-out corpus is in the training corpus"):
            nlp = with_component(source, name, held_out=create_corpus(SAMPLE))
        doc = nlp("They see a boat.")
        assert [token._.tag_votes["b"] for token in doc] == tags(source(doc.text))


def test_a_voter_that_cannot_be_judged_is_refused(neural):
    with pytest.raises(ValueError, match=r"trained elsewhere.*mbl_combiner.held_out"):
        with_component(neural, "tagger")
    fresh = spacy.blank("en")
    fresh.add_pipe("tagger")
    for _ in ("never initialized", "only initialized"):
        with pytest.raises(ValueError, match="still untrained"):
            with_component(fresh, "tagger", held_out=create_corpus(SAMPLE))
        fresh.initialize(lambda: [Example.from_dict(fresh.make_doc("a b"), {"tags": ["A", "B"]})])


@pytest.mark.parametrize(
    ("voters", "message"),
    [
        ({"a": HMM}, "number of voters"),
        ({"a": HMM, "b": {}}, "'b' needs just one of"),
        ({"a": HMM, "b": {**HMM, "bean": 2}}, "'b' has a bad setting.*bean"),
    ],
)
def test_bad_voters(voters, message):
    with pytest.raises(ValueError, match=message):
        spacy.blank("en").add_pipe("mbl_combiner", config={"voters": voters})


def test_each_own_voter_says_what_it_would_alone():
    voters = {"hmm": HMM, "mbt": {"factory": "mbl_tagger", "preset": "paper"}}
    text = "Zorblat flumped the gleeps blorpingly can can quax"
    alone = {name: tags(train(**voter)(text)) for name, voter in voters.items()}
    assert alone["hmm"] != alone["mbt"]
    doc = train(factory="mbl_combiner", voters=voters)(text)
    assert {name: [token._.tag_votes[name] for token in doc] for name in voters} == alone

import random

import pytest
import spacy
from spacy.cli.train import train as spacy_train

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.io.settings import Setting
from spacy_mbl.tasks.tagging.combining.settings import CombinerSettings
from spacy_mbl.training.trials import Trials
from spacy_mbl.training.tuning import climb, mutate
from tests.helpers import BLANK

SMOOTHING = {"smoothing": Setting(2.0, tuned=True)}


def test_climbing_keeps_only_gains():
    def search(measure):
        return climb({"smoothing": 2.0}, SMOOTHING, lambda _: True, measure, 5, print)

    assert search(lambda changes: -len(changes))[1].changes == {}
    first, best = search(lambda changes: -abs(changes.get("smoothing", 2) - 8))
    assert (first.score, best.changes) == (-6, {"smoothing": pytest.approx(8, abs=1)})


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (SAMPLE, ["--component", "mbl_tagger", "--preset", "paper"]),
        (SAMPLE, ["--component", "mbl_hmm_tagger"]),
        (SAMPLE, ["--component", "mbl_combiner", "--seconds", 0]),
        (None, ["--component", "tokenizer", "--preset", "efficiency"]),
        (TREES, ["--preset", "efficiency"]),
        (LEXICON, ["--preset", "efficiency"]),
    ],
)
def test_tune_writes_a_config_that_trains(run, data, options, toy, tmp_path):
    data = data or toy / "dev.conllu"
    table = run("tune", data, "-o", tmp_path / "best.cfg", "--seconds", 2, *options)
    default, best = (float(line.split()[-1]) for line in table.splitlines()[2:4])
    assert best <= default if data == LEXICON else best >= default
    spacy_train(tmp_path / "best.cfg", tmp_path)
    assert spacy.load(tmp_path / "model-best").pipe_names


def test_a_search_comes_first_and_its_trees_are_kept_only_if_they_score_higher():
    def best(sign):
        defaults, found = {"trees": [["a[0]"]], "smoothing": 2.0}, {"trees": [["b[0]"]]}

        def measure(changes):
            return sign * ("trees" in changes)

        return climb(defaults, SMOOTHING, bool, measure, 0.2, print, lambda *_: found)[1]

    assert (best(1).changes, best(-1).changes) == ({"trees": [["b[0]"]]}, {})


def test_the_search_finds_a_feature_that_the_trees_lack(tmp_path):
    """The tag depends on the word before, which no tree sees together with the focus."""
    rng = random.Random(0)
    pairs = [(rng.choice("ab"), rng.choice("xy")) for _ in range(600)]
    lines = [f"{a}/D {b}/{'PQ'[(a == 'a') == (b == 'x')]}\n" for a, b in pairs]
    (path := tmp_path / "corpus.txt").write_text("".join(lines))
    docs = list(read_docs(BLANK.vocab, path))
    own = {"word_trees": ["lower[0]"], "context_trees": [["lower[0]", "lower[-1]", "shape[1]"] * 2]}
    trials = Trials("mbl_tagger", {"factory": "mbl_tagger", **own}, "xx", docs[:500], docs[500:])
    found = trials.search({}, rng)
    assert trials.measure({}) < 0.85 < 0.99 < trials.measure(found)


@pytest.mark.parametrize(
    "name",
    [
        *("tokenizer", "mbl_tagger", "mbl_lemmatizer", "mbl_chunker", "mbl_brackets", "mbl_g2p"),
        *("mbl_relax_tagger", "mbl_net_tagger"),
    ],
)
def test_every_forest_can_be_searched(name, toy):
    paths = {"mbl_chunker": SAMPLE, "mbl_brackets": TREES, "mbl_g2p": LEXICON}
    docs = list(read_docs(BLANK.vocab, paths.get(name, toy / "dev.conllu")))
    own = {} if name == "tokenizer" else {"factory": name}
    trials = Trials(name, own | ({"joint": True} if name == "mbl_tagger" else {}), "xx", docs, docs)
    found = trials.search({}, random.Random(0))
    assert found
    assert any(trees != trials.settings({})[key] for key, trees in found.items())
    assert abs(trials.measure(found)) == pytest.approx(float(name != "mbl_g2p"), abs=0.3)


def test_a_combiner_gains_and_loses_voters():
    rng, voters = random.Random(0), {"own": {"column": "x"}, "hmm": {"factory": "mbl_hmm_tagger"}}
    varied = {"voters": CombinerSettings.declarations()["voters"][1]}
    found = [set(mutate({"voters": voters}, varied, rng)["voters"]) for _ in range(50)]
    assert {"own"} in found
    assert {"own", "hmm", "net"} in found


def test_an_encoders_settings_are_tuned(run, encoder, tmp_path):
    options = ["--component", "mbl_encoder_tagger", "--encoder", encoder, "--seconds", 0]
    assert float(run("tune", SAMPLE, "-o", tmp_path / "best.cfg", *options).split()[-1]) > 60
    assert encoder in (tmp_path / "best.cfg").read_text()

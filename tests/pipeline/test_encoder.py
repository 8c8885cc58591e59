"""The components that use an encoder, with the smallest real one."""

import json
import os
import pickle
import random
import shutil
import socket
from collections import Counter

import pytest
import spacy

from spacy_mbl.cli.demo import SAMPLE, TREES
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.features.encoding.encoder import open_encoder
from spacy_mbl.training.retraining import retrain
from tests.helpers import example, examples, python, tags, train
from tests.released.test_damaged import check_refused_or_working

TEXT = "They can zorp a can.\nThe old ferry leaves the harbour."


@pytest.fixture(scope="module")
def tagger(encoder, tmp_path_factory):
    train(SAMPLE, "mbl_encoder_tagger", encoder=encoder).to_disk(
        path := tmp_path_factory.mktemp("e")
    )
    return path


@pytest.fixture
def encoded(encoder, monkeypatch):
    """How often each sentence goes through the encoder from now on."""
    own, counts = open_encoder(encoder, None, "int8"), Counter()
    encode = own.transformer.encode
    monkeypatch.setattr(own, "_vectors", {})
    monkeypatch.setattr(own, "_n_words", 0)
    monkeypatch.setattr(own.transformer, "encode", lambda s, n: counts.update(s) or encode(s, n))
    return counts


def output(nlp):
    return [(t.tag_, t.pos_, str(t.morph), t._.tag_alternatives) for t in nlp(TEXT)]


def test_it_tags_words_that_it_never_met_and_survives_moving(tagger):
    nlp = spacy.load(tagger)
    doc = nlp("The tall doctor bought three oranges.")
    assert [t.pos_ for t in doc] == ["DET", "ADJ", "NOUN", "VERB", "NUM", "NOUN", "PUNCT"]
    assert (doc[2]._.tag_known, tags(nlp("")), tags(nlp("\n"))) == (False, [], ["_SP"])
    assert output(pickle.loads(pickle.dumps(nlp))) == output(nlp)


def test_explain_shows_the_nearest_words_in_their_sentences(tagger):
    nlp = spacy.load(tagger)
    why = nlp.get_pipe("mbl_encoder_tagger").explain(doc := nlp("They can swim."), 1)
    assert why.label == doc[1].tag_ == "MD"
    assert "They [can] swim ." in str(why)
    assert sum(near.share for near in why.neighbours) == pytest.approx(1)
    modal = sum(near.share for near in why.neighbours if near.label.startswith("MD"))
    assert modal == pytest.approx(doc[1]._.tag_confidence, abs=0.02)


def test_the_sentences_can_be_left_out(encoder):
    nlp = train(SAMPLE, "mbl_encoder_tagger", encoder=encoder, layer=2, keep_sentences=False)
    pipe = nlp.get_pipe("mbl_encoder_tagger")
    assert {near.sentence for near in pipe.explain(nlp("They can swim."), 1).neighbours} == {()}
    assert pipe.task.to_state()["model"]["words"]["types"] == []


def test_a_lesson_with_a_new_label_carries_over(tagger, tmp_path):
    nlp = spacy.load(tagger)
    nlp.get_pipe("mbl_encoder_tagger").learn(example(nlp, "We/PRP meet/VBP on/IN Monday/DAY ./."))
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path)("They leave on Monday.")[3].tag_ == "DAY"


@pytest.mark.parametrize("corpus", [["a/X"], ["a/X b/X", "c/X"], ["a/X b/_", "c/_", "d/Y"]])
def test_tiny_corpora(encoder, corpus):
    corpus = [text.replace("/_", "/") for text in corpus]
    assert tags(train(corpus, "mbl_combiner", encoder=encoder)("a")) == ["X"]


def test_damaged_models_are_refused_or_work(tagger):
    nlp = spacy.load(tagger)
    check_refused_or_working(nlp.get_pipe("mbl_encoder_tagger"), random.Random(0), nlp("a b").copy)


def test_one_command_encodes_each_sentence_once(encoder, encoded, run, tmp_path):
    run("train", TREES, SAMPLE, "-o", tmp_path, "--encoder", encoder, "--preset", "efficiency")
    assert set(encoded.values()) == {1}
    nlp = spacy.load(tmp_path)
    assert nlp.pipe_names == ["mbl_combiner", "mbl_chunker", "mbl_brackets"]
    doc = nlp("Our tired cook sold the boat.")
    assert set(encoded.values()) == {1}
    assert [chunk.text for chunk in doc.noun_chunks] == ["Our tired cook", "the boat"]
    assert "neighbour[0]=" in nlp.get_pipe("mbl_chunker").explain(doc, 2).details()
    assert "up to layer" in run("inspect", tmp_path)
    (tmp_path / "fix.mrg").write_text("(S (NP (PRP We)) (TIME (VBP meet) (NN noon)))\n")
    run("learn", tmp_path, tmp_path / "fix.mrg", "-o", tmp_path / "new")
    assert "(TIME" in spacy.load(tmp_path / "new")("We meet noon")[:]._.parse_string


def test_a_treebank_gives_the_whole_pipeline(encoder, run, toy, tmp_path):
    run(
        "train",
        toy / "train.conllu",
        "-o",
        tmp_path / "model",
        "--encoder",
        encoder,
        "--lang",
        "xx",
    )
    run("evaluate", tmp_path / "model", toy / "dev.conllu", "--raw", "-o", tmp_path / "s.json")
    scores = json.loads((tmp_path / "s.json").read_text())
    assert min(scores[f"ud_{name}_f"] for name in ("words", "upos", "feats", "lemmas")) > 0.95
    nlp = spacy.load(tmp_path / "model")
    doc = nlp(examples(toy / "dev.conllu")[0].text)
    why = nlp.get_pipe("mbl_combiner").explain(doc, 0)
    assert (why.label, why.neighbours.neighbours[0].sentence != ()) == (doc[0].tag_, True)


def test_entities_with_no_tags(encoder, run, tmp_path):
    rows = "{} B-PER\nleft O\n{} B-LOC\n. O\n\nThe O\n{} O\nleft O\n. O\n\n"
    names = zip(
        ["Anna", "John", "Maria", "Peter"],
        ["Oslo", "Paris", "Rome", "Berlin"],
        ["dog", "boat", "man", "train"],
        strict=True,
    )
    (tmp_path / "corpus").write_text("".join(rows.format(*some) for some in names) * 3)
    run("train", tmp_path / "corpus", "-o", tmp_path / "model", "--encoder", encoder)
    assert [e.label_ for e in spacy.load(tmp_path / "model")("David left Madrid.").ents] == [
        "PER",
        "LOC",
    ]


@pytest.fixture(scope="module")
def english(data, encoder):
    """Scores on a little real text, for some components."""
    docs = list(
        read_docs(spacy.blank("xx").vocab, data / "conll2000/train.txt", sentences_per_doc=10)
    )

    def trained(**components):
        named = {name: {"factory": name, **own} for name, own in components.items()}
        return retrain(
            {"nlp": {"lang": "xx", "pipeline": list(named)}, "components": named}, docs[:30]
        )

    return trained, docs[-25:]


def test_the_combiner_beats_its_voters_and_skips_where_the_forest_is_sure(
    english, encoder, encoded
):
    trained, test = english
    nlp = trained(mbl_combiner={"encoder": encoder, "layer": 3})
    config = nlp.config.copy()
    config["components"]["mbl_combiner"]["skip_below"] = 0.15
    skipping = spacy.util.load_model_from_config(config, vocab=nlp.vocab).from_bytes(nlp.to_bytes())
    encoded.clear()
    some = score_pipeline(skipping, test)["tag_acc"]
    assert 25 < len(encoded) < 225
    scores = score_pipeline(nlp, test)
    forest, neighbours = (voter["acc"] for voter in scores["combiner_voters"].values())
    assert scores["tag_acc"] > some > forest
    assert scores["tag_acc"] > max(forest, neighbours) + 0.005
    assert (tags(skipping("\n")), tags(nlp("\n"))) == (["_SP"], ["_SP"])
    sure = skipping("It is the first of the three.")
    assert sure[0]._.tag_votes == {"forest": "PRP", "neighbours": ""}
    assert skipping.get_pipe("mbl_combiner").explain(sure, 0).label == "PRP"


def test_the_neighbours_column_helps_the_tagger_and_the_chunker(english, encoder):
    trained, test = english
    own = {"encoder": encoder, "layer": 3}
    plain, helped = (score_pipeline(trained(mbl_tagger=c, mbl_chunker=c), test) for c in ({}, own))
    assert helped["tag_acc"] > plain["tag_acc"] + 0.01
    assert helped["spans_chunks_f"] > plain["spans_chunks_f"] + 0.01


def test_an_encoder_that_knows_nothing_of_the_language_does_no_harm(data, encoder):
    docs = list(read_docs(spacy.blank("xx").vocab, data / "ud-wo-wtb/dev.conllu"))
    config = {"factory": "mbl_combiner", "encoder": encoder, "layer": 6}
    nlp = retrain(
        {"nlp": {"lang": "xx", "pipeline": ["c"]}, "components": {"c": config}}, docs[:150]
    )
    scores, doc = score_pipeline(nlp, docs[150:200]), nlp(docs[-1].text)
    assert scores["tag_acc"] == scores["combiner_voters"]["forest"]["acc"]
    assert nlp.get_pipe("c").explain(doc, 0).evidence.label == doc[0].tag_


def test_a_copy_serves_offline_and_other_vectors_are_refused(encoder, tmp_path):
    import transformers

    open_encoder(encoder, None, "int8").transformer.save(folder := tmp_path / "encoder")
    nlp = train(SAMPLE, "mbl_encoder_tagger", encoder=str(folder), layer=2)
    nlp.to_disk(tmp_path / "plain")
    nlp.get_pipe("mbl_encoder_tagger").copy_encoder = True
    nlp.to_disk(tmp_path / "whole")
    expected, moved = output(nlp), {"components.mbl_encoder_tagger.encoder": encoder}

    model = transformers.AutoModel.from_pretrained(encoder)
    model.encoder.layer[1].output.dense.weight.data *= 1.2
    shutil.rmtree(folder)
    with pytest.raises(ValueError, match="It must be a folder"):
        spacy.load(tmp_path / "plain")
    model.save_pretrained(folder)
    transformers.AutoTokenizer.from_pretrained(encoder).save_pretrained(folder)
    with pytest.raises(ValueError, match="gives other vectors"):
        spacy.load(tmp_path / "plain")
    assert output(spacy.load(tmp_path / "plain", config=moved)) == expected
    shutil.rmtree(folder)
    assert output(spacy.load(tmp_path / "whole")) == expected


def test_the_name_and_revision_are_stored(tagger, encoder):
    (memory,) = spacy.load(tagger).get_pipe("mbl_encoder_tagger").word_memories
    assert (memory.name, len(memory.revision)) == (encoder, 40)


def test_no_code_of_a_model_is_run(encoder, tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    config = {"model_type": "own", "auto_map": {"AutoConfig": "own.C", "AutoModel": "own.M"}}
    (tmp_path / "config.json").write_text(json.dumps(config))
    with pytest.raises(ValueError, match="needs no code of its own"):
        train(SAMPLE, "mbl_encoder_tagger", encoder=str(tmp_path))
    assert not (tmp_path / "ran").exists()


def test_an_unreachable_hub(encoder, tmp_path):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        hub = {
            "HF_ENDPOINT": f"http://127.0.0.1:{silent.getsockname()[1]}",
            "HF_HOME": str(tmp_path),
        }
        arguments = (
            "-m",
            "spacy_mbl",
            "train",
            SAMPLE,
            "-o",
            tmp_path / "out",
            "--encoder",
            encoder,
        )
        done = python(*arguments, check=False, env=os.environ | hub | {"NO_PROXY": "127.0.0.1"})
    assert done.returncode == 1
    assert "the hub must be reachable" in done.stderr.splitlines()[-1]


def test_the_base_install_never_imports_torch_and_names_the_extra():
    code = """
import sys
from tests.helpers import SAMPLE, train
train(factory="mbl_combiner")("We swim.")
assert not {"torch", "transformers"} & set(sys.modules)
train(SAMPLE, "mbl_encoder_tagger")
"""
    blocked = "import sys; sys.modules['torch'] = None; import spacy; del sys.modules['torch']\n"
    code = blocked + code.replace("train(SAMPLE", "sys.modules['torch'] = None\ntrain(SAMPLE")
    assert (
        "pip install 'spacy-mbl[encoder]'"
        in python("-c", code, check=False).stderr.splitlines()[-1]
    )


@pytest.mark.parametrize(
    ("factory", "config", "message"),
    [
        ("mbl_chunker", {"trees": [["neighbour[0]"]]}, "needs an encoder"),
        ("mbl_chunker", {"encoder": "x", "preset": "paper"}, "The encoder has no effect"),
        ("mbl_tagger", {"encoder": "x", "word_trees": ["neighbour[0]"]}, "only a forest's context"),
        ("mbl_combiner", {"skip_below": 0.1}, "needs a voter with an encoder"),
        ("mbl_combiner", {"joint": True}, "each voter is a forest"),
        ("mbl_combiner", {"layer": 3}, "no voter uses an encoder"),
    ],
)
def test_settings_that_do_not_fit(factory, config, message):
    with pytest.raises(ValueError, match=message):
        spacy.blank("xx").add_pipe(factory, config=config)

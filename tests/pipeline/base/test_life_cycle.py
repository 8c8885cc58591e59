"""The ways in which spaCy trains, stores and moves a component."""

import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.util import load_config, load_model_from_config

from spacy_mbl.cli.demo import SAMPLE
from tests.helpers import ROOT, python, tags, train

TEXTS = ["They can zorp a can.", "", "The old\nferry leaves. We can swim."]
CONFIG = ROOT / "configs" / "tagger.cfg"


def output(nlp, **options):
    return [
        [(t.tag_, t.pos_, str(t.morph), t._.tag_alternatives) for t in doc]
        for doc in nlp.pipe(TEXTS, **options)
    ]


def through_disk(nlp, folder):
    nlp.to_disk(folder)
    return spacy.load(folder)


def through_source(nlp, folder):
    other = spacy.blank("en")
    other.add_pipe("mbl_tagger", source=through_disk(nlp, folder))
    return other


@pytest.mark.parametrize(
    "move",
    [
        through_disk,
        through_source,
        lambda nlp, _: load_model_from_config(nlp.config).from_bytes(nlp.to_bytes()),
        lambda nlp, _: pickle.loads(pickle.dumps(nlp)),
    ],
)
def test_it_survives(nlp, move, tmp_path):
    moved = move(nlp, tmp_path)
    assert output(moved) == output(nlp)
    assert moved.get_pipe("mbl_tagger").to_bytes() == nlp.get_pipe("mbl_tagger").to_bytes()


def test_labels_outlive_a_memory_zone(tmp_path):
    nlp = through_source(train(["a/ODD b/RARE"]), tmp_path)
    with nlp.memory_zone():
        assert tags(nlp("a b ODD"))[:2] == ["ODD", "RARE"]
    assert tags(nlp("a b")) == ["ODD", "RARE"]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_two_processes_with_no_import(method, tmp_path):
    nlp = through_disk(train(), tmp_path / "model")
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method({method!r})
    docs = spacy.load("model").pipe({TEXTS!r}, n_process=2, batch_size=1)
    print([[(t.tag_, t.pos_, str(t.morph), t._.tag_alternatives) for t in doc] for doc in docs])
""")
    assert python("run.py", cwd=tmp_path).stdout == f"{output(nlp)}\n"


def test_threads_can_share_it(nlp):
    texts = [f"They can w{i}ed a can{i}." for i in range(200)]
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(lambda text: tags(nlp(text)), texts))
    assert shared == list(map(tags, nlp.pipe(texts)))


def test_spacy_train_gives_the_same_bytes_whatever_the_hash_seed_and_threads(tmp_path):
    paths = ("--paths.train", SAMPLE, "--paths.dev", SAMPLE)
    for n in "12":
        env = {**os.environ, "PYTHONHASHSEED": n, "OPENBLAS_NUM_THREADS": n}
        done = python("-m", "spacy", "train", CONFIG, "-o", tmp_path / n, *paths, env=env)
        assert "learned from" in done.stderr
    first, second = (tmp_path / n / "model-best" / "mbl_tagger" / "model" for n in "12")
    assert first.read_bytes() == second.read_bytes()


def test_spacy_package(tmp_path):
    train().to_disk(tmp_path / "model")
    python(
        "-m", "spacy", "package", "model", ".", "--name", "tags", "--build", "none", cwd=tmp_path
    )
    (package,) = tmp_path.glob("en_tags-*")
    assert "spacy-mbl" in (package / "meta.json").read_text().replace("_", "-")
    shutil.copy(package / "meta.json", package / "en_tags")  # as its setup.py does
    code = "import en_tags; print(en_tags.load()('We can swim')[1].tag_)"
    assert python("-c", code, cwd=package).stdout == "MD\n"


def run_training(folder, config, corpus=SAMPLE, **overrides):
    config.to_disk(folder / "config.cfg")
    paths = {"paths.train": str(corpus), "paths.dev": str(corpus)}
    spacy_train(folder / "config.cfg", folder, overrides=paths | overrides)
    return spacy.load(folder / "model-last")


def test_training_beside_a_neural_component(tmp_path):
    config = load_config(CONFIG)
    config["nlp"]["pipeline"] = ["mbl_tagger", "morphologizer"]
    config["components"]["morphologizer"] = {"factory": "morphologizer"}
    config["components"]["mbl_tagger"] |= {"set_pos": False, "set_morph": False}
    token = run_training(tmp_path, config, **{"training.max_steps": 60})("They can swim.")[0]
    assert (token.tag_, token.pos_) == ("PRP", "PRON")


def test_a_streamed_corpus_is_refused_unless_the_component_has_its_own(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("a/X\n" * 100 + "late/Y\n")
    config = load_config(CONFIG)
    config["training"]["max_epochs"] = -1
    with pytest.raises(ValueError, match="only the first 100 examples"):
        run_training(tmp_path, config, corpus)
    reader = {"@readers": "spacy_mbl.Corpus.v1", "path": str(corpus)}
    config["initialize"] = {"components": {"mbl_tagger": {"corpus": reader}}}
    run_training(tmp_path, config, corpus)
    corpus.unlink()
    assert tags(spacy.load(tmp_path / "model-last")("late")) == ["Y"]


def test_an_untrained_component_stays_untrained(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("mbl_tagger")
    with pytest.raises(ValueError, match="not trained"):
        through_disk(nlp, tmp_path)("a")


def test_a_damaged_model_names_its_file(tmp_path):
    train(preset="paper").to_disk(tmp_path)
    with pytest.raises(ValueError, match="predicts TAG"):
        spacy.load(tmp_path, config={"components.mbl_tagger.attr": "POS"})
    file = tmp_path / "mbl_tagger" / "model"
    file.write_bytes(file.read_bytes()[:-9])
    with pytest.raises(ValueError, match=r"mbl_tagger.model: the model is truncated"):
        spacy.load(tmp_path)


def test_missing_kernels_trouble_only_our_components(tmp_path):
    ignore = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(ROOT / "spacy_mbl", tmp_path / "spacy_mbl", ignore=ignore)
    code = "import spacy; nlp = spacy.blank('en'); print(nlp('fine')); nlp.add_pipe('mbl_tagger')"
    done = python("-c", code, cwd=tmp_path, check=False)
    assert done.stdout == "fine\n"
    assert "pip install -e ." in done.stderr

"""spaCy's own commands and analysis, on our components and configs."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import spacy
from spacy.cli.debug_data import debug_data
from spacy.cli.train import train as spacy_train

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from tests.helpers import ROOT, python, train
from tests.treebank import treebank


@pytest.fixture(scope="module")
def tagger(tmp_path_factory):
    train(preset="paper").to_disk(folder := tmp_path_factory.mktemp("tagger"))
    return folder


@pytest.fixture(scope="module")
def corpora(tmp_path_factory):
    """Enough sentences of each kind that spaCy does not call them too few."""
    folder = tmp_path_factory.mktemp("corpora")
    (folder / "a.tsv").write_text(SAMPLE.read_text("utf-8") * 2, "utf-8")
    (folder / "b.mrg").write_text(TREES.read_text("utf-8") * 2, "utf-8")
    (folder / "c.dict").write_bytes(LEXICON.read_bytes())
    return folder


@pytest.mark.filterwarnings("ignore:Most of the held-out corpus")
@pytest.mark.parametrize("config", sorted(ROOT.glob("configs/*.cfg")), ids=lambda path: path.stem)
def test_debug_data_runs_on_every_config(config, corpora, tagger, tmp_path, capsys, request):
    (tmp_path / "ud.conllu").write_text(treebank(trees=True), "utf-8")
    (tmp_path / "x.dict").write_text("".join(f"ab{n} A B\n" for n in range(1000)))
    own = {"brackets": corpora / "b.mrg", "g2p": tmp_path / "x.dict", "pipeline": corpora}
    own |= dict.fromkeys(("ud", "parser", "encoder"), tmp_path / "ud.conllu")
    path = own.get(config.stem, corpora / "a.tsv")
    overrides = {"paths.train": str(path), "paths.dev": str(path)}
    if config.stem == "combiner-neural":
        overrides["paths.neural"] = str(tagger)
    if config.stem == "encoder":
        overrides["paths.encoder"] = request.getfixturevalue("encoder")
    debug_data(config, config_overrides=overrides, silent=False)
    assert "checks passed" in capsys.readouterr().out


def test_the_config_that_train_writes_serves_spacys_commands(corpora, tmp_path, capsys):
    python("-m", "spacy_mbl", "train", corpora / "a.tsv", "-o", tmp_path / "model")
    debug_data(tmp_path / "model/train.cfg", silent=False)
    assert "checks passed" in capsys.readouterr().out
    spacy_train(tmp_path / "model/train.cfg", tmp_path / "again")
    ours, theirs = (tmp_path / path / "mbl_chunker/model" for path in ("model", "again/model-best"))
    assert ours.read_bytes() == theirs.read_bytes()


@pytest.mark.parametrize("frozen", [False, True])
def test_a_sourced_component_says_why_it_does_not_learn(tagger, tmp_path, recwarn, frozen):
    config = spacy.util.load_config(ROOT / "configs/chunker.cfg")
    config["components"]["mbl_tagger"] = {"source": str(tagger)}
    config["training"]["frozen_components"] = ["mbl_tagger"] * frozen
    config.to_disk(tmp_path / "config.cfg")
    paths = {"paths.train": str(SAMPLE), "paths.dev": str(SAMPLE)}
    spacy_train(tmp_path / "config.cfg", overrides=paths)
    said = [str(w.message)[:12] for w in recwarn if "learns nothing" in str(w.message)]
    assert said == ["'mbl_tagger'"] * (not frozen)


@pytest.mark.parametrize(
    ("factory", "config", "score", "assigns"),
    [
        ("mbl_tagger", {"set_morph": False}, "tag_acc", ["token.tag", "token.pos"]),
        ("mbl_hmm_tagger", {"attr": "POS"}, "pos_acc", ["token.pos"]),
        ("mbl_combiner", {"attr": "MORPH"}, "morph_acc", ["token.morph"]),
        ("mbl_chunker", {"spans_key": "nps"}, "spans_nps_f", ["doc.spans"]),
        ("mbl_chunker", {"ents": True}, "ents_f", ["doc.ents", "token.ent_iob", "token.ent_type"]),
    ],
)
def test_score_weights_and_assigns_follow_the_settings(factory, config, score, assigns):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=config)
    weights = nlp.config["training"]["score_weights"]
    assert [key for key, weight in weights.items() if weight] == [score]
    assert nlp.analyze_pipes()["summary"][factory]["assigns"] == assigns


def test_the_manuals_packaging_commands_give_a_wheel_with_its_terms(tmp_path):
    section = (ROOT / "docs/pipeline.md").read_text().partition("## Packaging")[2].split("\n## ")[0]
    (meta,), (commands,) = (
        re.findall(f"```{x}\n(.*?)```", section, re.S) for x in ("json", "text")
    )
    (tmp_path / "whole").mkdir()
    train(preset="paper").to_disk(tmp_path / "whole/model-best")
    (tmp_path / "terms.json").write_text(meta)
    (tmp_path / "LICENSE").write_text("Our terms.")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    # Only the last command installs, and that goes to a folder of its own.
    *build, install = commands.splitlines()
    script = "\n".join([*build, f"{install} --no-deps --target site"])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("packages/*/dist/*.whl"))) as wheel:
        files = {Path(name).name: wheel.read(name).decode("latin-1") for name in wheel.namelist()}
    assert files["LICENSE"] == "Our terms."
    assert all(s in files["METADATA"] for s in ("CC BY-SA 4.0", "My treebank", "Dist: spacy-mbl"))
    code = "import spacy; print(spacy.load('en_mine')('We swim')[0].tag_)"
    assert python("-c", code, cwd=tmp_path / "site").stdout == "PRP\n"

"""project.yml on local copies of its assets, with the quickest preset."""

import hashlib
import json
import shutil

import srsly

from tests.helpers import ROOT, python


def test_the_workflow_gives_scores_and_a_wheel_that_loads_by_name(data, tmp_path):
    for name in ("configs", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "project.yml", tmp_path)
    assets = shutil.copytree(data / "archives", tmp_path / "assets")
    for part in ("train", "dev", "test"):
        shutil.copy(data / f"ud-en-ewt/{part}.conllu", assets / f"en_ewt-ud-{part}.conllu")
    for asset in srsly.read_yaml(ROOT / "project.yml")["assets"][:-1]:
        assert hashlib.md5((tmp_path / asset["dest"]).read_bytes()).hexdigest() == asset["checksum"]
    # There is no copy of CMUdict in its own order, so its checksum cannot be tried.
    parts = {path.stem: path.read_bytes() for path in (data / "cmudict").glob("*.dict")}
    (assets / "cmudict.dict").write_bytes(b"".join(parts.values()))

    python("-m", "spacy", "project", "run", "all", ".", "--vars.preset", "paper", cwd=tmp_path)
    assert {
        part: (tmp_path / f"corpus/{part}/lexicon.dict").read_bytes() for part in parts
    } == parts
    assert json.loads((tmp_path / "metrics/tags.json").read_text())["tag_acc"] > 0.9
    (wheel,) = tmp_path.glob("packages/*/dist/*.whl")
    (site := tmp_path / "site").mkdir()
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    (metadata,) = site.glob("*.dist-info/METADATA")
    assert "License: Non-commercial use only" in metadata.read_text("utf-8")
    assert "Tjong Kim Sang" in next(site.rglob("LICENSES_SOURCES")).read_text("utf-8")
    code = "import spacy; print(*spacy.load('en_mbl_english')('A cat')[1]._.phonemes)"
    assert python("-c", code, cwd=site).stdout == "K AE1 T\n"

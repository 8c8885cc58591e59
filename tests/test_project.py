"""project.yml on local copies of its assets, with the quickest preset."""

import hashlib
import json
import shutil
from zipfile import ZipFile

import srsly

from spacy_mbl.cli.demo import LEXICON
from tests.helpers import ROOT, python
from tests.treebank import treebank


def copy_project(folder):
    for name in ("configs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "project.yml", folder)


def test_the_workflow_gives_scores_and_a_wheel_that_loads_by_name(data, tmp_path):
    copy_project(tmp_path)
    assets = shutil.copytree(data / "archives", tmp_path / "assets")
    for part in ("train", "dev", "test"):
        shutil.copy(data / f"ud-en-ewt/{part}.conllu", assets / f"en_ewt-ud-{part}.conllu")
    for asset in srsly.read_yaml(ROOT / "project.yml")["assets"][:-2]:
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


def test_homographs_are_brought_into_the_lexicons_symbols_and_learned(tmp_path):
    copy_project(tmp_path)
    (assets := tmp_path / "assets").mkdir()
    (assets / "en_ewt-ud-train.conllu").write_text(treebank(10), "utf-8")
    (assets / "cmudict.dict").write_text(LEXICON.read_text() + "lives L IH1 V Z\n")
    ids = "homograph\twordid\tpronunciation\nlives\tn\t'laɪvz\nlives\tv\t'lɪvz\n"
    # The offsets count bytes.
    rows = "lives\tv\tZoë lives here.\t5\t10\nlives\tn\ttheir lives/work\t6\t11\n"
    header = "homograph\twordid\tsentence\tstart\tend\n"
    commit = srsly.read_yaml(ROOT / "project.yml")["vars"]["homographs"]
    files = {"wordids": ids, "train/lives": header + rows * 5, "eval/lives": header + rows}
    with ZipFile(assets / "homographs.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(f"WikipediaHomographData-{commit}/data/{name}.tsv", text)

    python(
        "-m", "spacy", "project", "run", "homographs", ".", "--vars.preset", "paper", cwd=tmp_path
    )
    written = (tmp_path / "corpus/homographs/homographs-test.conllu").read_text("utf-8")
    marked = [line.split("\t") for line in written.splitlines() if "Phonemes" in line]
    assert [(row[1], row[9]) for row in marked] == [
        ("lives", "Phonemes=L IH1 V Z"),
        ("lives", "Phonemes=L AY1 V Z|SpaceAfter=No"),
    ]
    scores = json.loads((tmp_path / "metrics/homographs.json").read_text())
    assert (scores["g2p_token_acc"], scores["g2p_token_n"]) == (1, 2)

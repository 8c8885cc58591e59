"""project.yml on a mirror of its corpora, with the quickest preset."""

import json
import shutil

from spacy_mbl.cli.demo import LEXICON
from spacy_mbl.corpus.public.catalogue import CORPORA, HOMOGRAPHS, PARTS
from spacy_mbl.corpus.public.fetching import fetch
from tests.helpers import ROOT, python
from tests.mirror import zipped
from tests.treebank import treebank


def copy_project(folder):
    for name in ("configs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "project.yml", folder)


def test_the_workflow_gives_scores_and_a_wheel_that_loads_by_name(data, mirror, tmp_path):
    copy_project(tmp_path)
    ewt = ((data / f"ud-en-ewt/{part}.conllu").read_bytes() for part in PARTS)
    mirror.serve(CORPORA["ud:English-EWT"], *ewt)
    for name, archive in {"conll2000": "conll2000.zip", "ptb-sample": "treebank.zip"}.items():
        mirror.serve(CORPORA[name], (data / "archives" / archive).read_bytes())
    # There is no copy of CMUdict in its own order, so its checksum cannot be tried.
    parts = {path.stem: path.read_bytes() for path in (data / "cmudict").glob("*.dict")}
    mirror.stand_in("cmudict", b"".join(parts.values()))
    fetch("cmudict")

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


def test_homographs_are_brought_into_the_lexicons_symbols_and_learned(mirror, tmp_path):
    copy_project(tmp_path)
    mirror.stand_in("ud:English-EWT", *[treebank(10).encode()] * 3)
    mirror.stand_in("cmudict", LEXICON.read_bytes() + b"lives L IH1 V Z\n")
    for name in ("ud:English-EWT", "cmudict"):
        fetch(name)
    ids = "homograph\twordid\tpronunciation\nlives\tn\t'laɪvz\nlives\tv\t'lɪvz\n"
    # The offsets count bytes.
    rows = "lives\tv\tZoë lives here.\t5\t10\nlives\tn\ttheir lives/work\t6\t11\n"
    header = "homograph\twordid\tsentence\tstart\tend\n"
    files = {"wordids": ids, "train/lives": header + rows * 5, "eval/lives": header + rows}
    mirror.serve(HOMOGRAPHS, zipped({f"top/data/{name}.tsv": t for name, t in files.items()}))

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

import re
from pathlib import Path

import pytest
import spacy

from spacy_mbl.cli.demo import LEXICON, SAMPLE
from spacy_mbl.corpus.public.catalogue import CORPORA, look_up
from spacy_mbl.corpus.public.fetching import fetch
from tests.helpers import BLANK, python
from tests.treebank import treebank

NAME = "ud:Wolof-WTB"
README = (
    "# Summary\n=== Machine-readable metadata ===\nLicense: CC0 \x1b[2J\nContributors: A model\n"
)
FILES = {
    "README.md": README,
    "wo_wtb-ud-train-a.conllu": treebank(40).rstrip(),
    "wo_wtb-ud-train-b.conllu": treebank(40, seed=2),
    "wo_wtb-ud-test.conllu": treebank(20, seed=1),
    "not-to-release/wo_wtb-ud-dev.conllu": "draft",
}


def serve(mirror, files=FILES):
    mirror.serve_treebank(NAME, files)


def test_one_command_fetches_credits_trains_and_scores(mirror, run, tmp_path):
    serve(mirror)
    done = python("-m", "spacy_mbl", "train", NAME, "-o", tmp_path / "model")
    assert "By: A model\n  Licence: CC0 \\x1b[2J" in done.stderr
    assert "; 80 sentences" in done.stderr
    assert "no language 'wo'" in done.stderr
    (upos,) = (line for line in done.stdout.splitlines() if line.split()[:1] == ["UPOS"])
    assert float(upos.split()[-1]) > 90
    assert spacy.load(tmp_path / "model").meta["sources"][0]["author"] == "A model"
    assert "A model" in (tmp_path / "model/LICENSES_SOURCES").read_text("utf-8")
    assert upos in run("evaluate", tmp_path / "model", "ud:UD_Wolof-WTB", "--raw")
    assert mirror.asked == ["/UniversalDependencies/UD_Wolof-WTB/archive/r2.15.zip"]
    assert fetch(NAME).file("dev") is None
    for file in filter(Path.is_file, (tmp_path / "model").rglob("*")):
        assert bytes(tmp_path) not in file.read_bytes()


def test_a_config_names_the_corpus_and_its_part(mirror, run, tmp_path):
    serve(mirror, FILES | {"wo_wtb-ud-dev.conllu": treebank(7, seed=3)})
    run("train", NAME, "--dev", NAME, "-o", tmp_path / "model", "--preset", "paper")
    config = spacy.util.load_config(tmp_path / "model/train.cfg", interpolate=True)
    readers = spacy.registry.resolve(config["corpora"])
    assert config["paths"]["train"] == config["paths"]["dev"] == NAME
    assert [len(list(readers[part](BLANK))) for part in ("train", "dev")] == [80, 7]


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("ud:wolof-wtb", "UD_Wolof-WTB/archive/r2.15.zip"),
        ("UD:UD_Wolof-WTB@2.18", "UD_Wolof-WTB/archive/r2.18.zip"),
        ("ud:Thai-TUD", "UD_Thai-TUD/archive/r2.18.zip"),
        ("ud:Czech-PDT", "UD_Czech-PDT/archive/r2.15.zip"),
        ("ud:English-EWT@r2.16", "UD_English-EWT/archive/r2.16.zip"),
        ("ud:english-ewt", "15d613d8447b3478787d4c278730a1e48a945efb/en_ewt-ud-train.conllu"),
    ],
)
def test_a_name_means_one_release(name, path):
    assert look_up(name).downloads[0].url.endswith(path)


def test_a_download_is_tried_again_when_the_server_says(mirror):
    serve(mirror)
    mirror.refusals += [(429, {"Retry-After": "1"}), (503, {"Retry-After": "soon"})]
    assert fetch(NAME).file("train")
    assert len(mirror.asked) == 3
    assert mirror.times[1] - mirror.times[0] >= 1


@pytest.mark.parametrize(
    ("refusals", "n_attempts", "problem"),
    [
        ([(500, {})] * 9, 3, "answers 500"),
        ([(403, {})], 1, "answers 403"),
        ([(429, {"Retry-After": "3600"})], 1, "wait for 60 minutes"),
        ([(429, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"})], 1, "wait for"),
    ],
)
def test_a_download_is_given_up(mirror, refusals, n_attempts, problem):
    serve(mirror)
    mirror.refusals += refusals
    with pytest.raises(ValueError, match=problem):
        fetch(NAME)
    assert len(mirror.asked) == n_attempts


def test_the_real_archives_have_their_checksums_and_split_as_the_benchmarks_do(mirror, data):
    for name, archive in {"conll2000": "conll2000.zip", "ptb-sample": "treebank.zip"}.items():
        mirror.serve(CORPORA[name], (data / "archives" / archive).read_bytes())
        for file in (data / name).iterdir():
            assert fetch(name).require(file.stem).read_bytes() == file.read_bytes()


def test_a_lexicon_is_scored_on_words_that_it_was_not_taught(mirror, run, tmp_path):
    mirror.stand_in("cmudict", LEXICON.read_bytes())
    table = run("train", "cmudict", "-o", tmp_path / "model", "--preset", "efficiency")
    assert re.search(r"Words in the training lexicon +0 +\d", table)


def test_a_file_comes_before_a_name(mirror, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cmudict").write_bytes(SAMPLE.read_bytes())
    assert run("train", "cmudict", "-o", "model", "--preset", "paper") == ""
    assert (mirror.asked, spacy.load("model").pipe_names[0]) == ([], "mbl_tagger")


@pytest.mark.parametrize(
    ("name", "fault", "problem"),
    [
        ("ud:Wolof-XYZ", {}, "404. Release 2.15 .* has no treebank Wolof-XYZ"),
        ("ud:Wolof-WBT", {}, "Did you mean ud:Wolof-WTB"),
        ("ud:Thai-TUD@2.15", {}, "Those from 2.17 to 2.18 should have it"),
        ("ud:Wolof-WTB@new", {}, "as in ud:Wolof-WTB or ud:Wolof-WTB@2.18"),
        ("wo", {}, "For a treebank of Wolof, write ud:Wolof-WTB"),
        ("ud:Wolof", {}, "as in ud:Wolof-WTB"),
        ("ud:../Wolof-WTB", {}, "as in ud:Wolof-WTB"),
        ("Wolof-WTB", {}, "no such file or folder. For the treebank, write ud:Wolof-WTB"),
        ("conll200", {}, "Did you mean the corpus conll2000"),
        ("conll2000", {}, "wrong checksum"),
        ("cmudict", {}, r"cmudict.dict: the server answers 404.$"),
        (NAME, {"cut_at": 500}, "cut off"),
        (NAME, {"cut_at": 500, "states_length": False}, "cut off"),
    ],
)
def test_a_failure_is_named_and_leaves_nothing(mirror, run, tmp_path, name, fault, problem):
    serve(mirror)
    mirror.serve(CORPORA["conll2000"], b"something else")
    vars(mirror).update(fault)
    with pytest.raises(ValueError, match=problem):
        run("train", name, "-o", tmp_path / "model")
    assert [path.name for path in tmp_path.rglob("*")] in ([], ["cache"])


def test_with_no_network_the_cache_still_serves(mirror):
    serve(mirror)
    before = fetch(NAME)
    mirror.shutdown()
    mirror.server_close()
    assert fetch(NAME) == before
    with pytest.raises(ValueError, match=r"no connection .* SPACY_MBL_MIRROR"):
        fetch("cmudict")


def test_a_treebank_with_no_training_file_can_still_be_scored_on(mirror, run, toy, tmp_path):
    serve(mirror, {name: text for name, text in FILES.items() if "train" not in name})
    with pytest.raises(ValueError, match=r"has no training file.*test\.conllu"):
        run("train", NAME, "-o", tmp_path / "model")
    assert not (tmp_path / "model").exists()
    assert "TAG accuracy" in run("evaluate", toy / "model", NAME)


def test_a_treebank_with_no_words_is_refused(mirror):
    serve(mirror, {"wo_wtb-ud-train.conllu": "1\t_\t_\tNOUN\t_\t_\t0\troot\t_\t_\n"})
    with pytest.raises(ValueError, match="without its words"):
        fetch(NAME)

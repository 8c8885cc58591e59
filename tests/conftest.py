import shutil
from importlib.util import find_spec
from threading import Thread

import pytest
from typer.testing import CliRunner

from spacy_mbl.cli.app import app
from spacy_mbl.features.encoding.encoder import open_encoder
from spacy_mbl.io import downloading
from tests.helpers import ENCODER, ROOT, train_treebank
from tests.mirror import Mirror
from tests.treebank import treebank


@pytest.fixture(scope="session")
def need(request):
    def check(found, reason):
        if not found:
            (pytest.fail if request.config.getoption("--no-skips") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def data(need):
    folder = ROOT.parent / "shared" / "data"
    need(folder.is_dir(), "the corpora are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def encoder(need):
    """The name of the smallest real one. It stays open, so that it is loaded once."""
    need(find_spec("torch") and find_spec("transformers"), "spacy-mbl[encoder] is not installed")
    try:
        held = open_encoder(ENCODER, None, "int8")
    except ValueError as error:
        need(False, str(error))
    return held.transformer.name


@pytest.fixture(scope="session")
def timbl(need):
    need(shutil.which("timbl"), "timbl is not installed")
    return "timbl"


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """A folder with train.conllu and dev.conllu in a made-up language, and a model of it."""
    folder = tmp_path_factory.mktemp("toy")
    (folder / "train.conllu").write_text(treebank(), "utf-8")
    (folder / "dev.conllu").write_text(treebank(60, seed=1), "utf-8")
    train_treebank(folder / "train.conllu").to_disk(folder / "model")
    return folder


@pytest.fixture(scope="session")
def parsed(tmp_path_factory):
    """A folder like `toy`, with real trees, and a model that has a parser."""
    folder = tmp_path_factory.mktemp("parsed")
    (folder / "train.conllu").write_text(treebank(200, trees=True), "utf-8")
    (folder / "dev.conllu").write_text(treebank(60, seed=1, trees=True), "utf-8")
    train_treebank(folder / "train.conllu", "parser").to_disk(folder / "model")
    return folder


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    with Mirror(monkeypatch) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("SPACY_MBL_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SPACY_MBL_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloading, "PAUSES", (0, 0))
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def run():
    """Run a command in this process, and return its standard output."""

    def invoke(*arguments, input=None):
        done = CliRunner().invoke(app, list(map(str, arguments)), input, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke

import shutil

import pytest

from tests.helpers import ROOT, train_treebank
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

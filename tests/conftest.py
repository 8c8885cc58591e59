import shutil

import pytest

from tests.helpers import ROOT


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

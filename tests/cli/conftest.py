import pytest
from typer.testing import CliRunner

from spacy_mbl.cli.app import app
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES


@pytest.fixture(scope="session")
def run():
    """Run a command in this process, and return its standard output."""

    def invoke(*arguments, input=None):
        done = CliRunner().invoke(app, list(map(str, arguments)), input, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke


@pytest.fixture(scope="session")
def model(run, tmp_path_factory):
    """All four components."""
    folder = tmp_path_factory.mktemp("cli") / "model"
    run("train", TREES, SAMPLE, LEXICON, "-o", folder, "--preset", "efficiency")
    return folder

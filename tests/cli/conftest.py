import pytest

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES


@pytest.fixture(scope="session")
def model(run, tmp_path_factory):
    """All four components."""
    folder = tmp_path_factory.mktemp("cli") / "model"
    run("train", TREES, SAMPLE, LEXICON, "-o", folder, "--preset", "efficiency")
    return folder

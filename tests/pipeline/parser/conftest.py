import pytest
import spacy

from spacy_mbl.cli.demo import TREEBANK
from tests.helpers import train_treebank


@pytest.fixture(scope="module")
def nlp(parsed):
    return spacy.load(parsed / "model")


@pytest.fixture(scope="session")
def english_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("english")
    train_treebank(TREEBANK, "parser", **{"nlp.lang": "en"}).to_disk(folder)
    return folder


@pytest.fixture
def english(english_folder):
    """A pipeline of the sample, which a test may teach."""
    return spacy.load(english_folder)

"""The files in cases/, each of which was once refused or misread."""

import json
from pathlib import Path

import pytest

from spacy_mbl.io.source import CorpusError
from tests.corpus.lexicons.test_pronunciations import entries
from tests.helpers import SAVED_AS

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))
READABLE = [name for name, wanted in EXPECTED.items() if "refused" not in wanted]
VIEWS = {
    "words": lambda docs: [token.text for doc in docs for token in doc],
    "tags": lambda docs: [token.tag_ for doc in docs for token in doc],
    "lemmas": lambda docs: [token.lemma_ for doc in docs for token in doc],
    "sentences": lambda docs: sum(len(list(doc.sents)) for doc in docs),
    "chunks": lambda docs: [span.text for doc in docs for span in doc.spans["chunks"]],
    "ents": lambda docs: [[span.text, span.label_] for doc in docs for span in doc.ents],
    "brackets": lambda docs: sum(len(doc.spans["brackets"]) for doc in docs),
    "lexicon": entries,
}


@pytest.mark.filterwarnings("ignore:.*words have an XPOS")
@pytest.mark.filterwarnings("error::spacy_mbl.io.source.CorpusWarning")
@pytest.mark.parametrize("saved_as", ["plain", "utf16", "crlf", "trailing spaces", "blank lines"])
@pytest.mark.parametrize("keeps_name", [True, False])
@pytest.mark.parametrize("name", READABLE)
def test_each_holds_what_it_should(read, name, keeps_name, saved_as):
    content = SAVED_AS[saved_as]((CASES / name).read_text("utf-8"))
    docs = read(content, name if keeps_name else "corpus", sentences_per_doc=2)
    assert {key: VIEWS[key](docs) for key in EXPECTED[name]} == EXPECTED[name]
    if "words" in EXPECTED[name] and "tags" not in EXPECTED[name]:
        assert not any(VIEWS["tags"](docs))


def test_feature_rows_are_refused(read):
    with pytest.raises(CorpusError, match="line 1: these are rows of 6 features and a class"):
        read((CASES / "feature-rows.data").read_bytes())

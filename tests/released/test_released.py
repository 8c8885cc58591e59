"""What a release stored opens, whole, in every later one."""

import json
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_mbl.core.storage import FORMAT_VERSION
from tests.released.make import TEXTS, describe


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_pipelines_and_docs_give_what_they_gave(version):
    folder = Path(__file__).parent / f"format-{version}"
    expected = json.loads((folder / "expected.json").read_text())
    for doc in expected:
        doc["confidences"] = pytest.approx(doc["confidences"], abs=1e-4)
    nlp = spacy.load(folder / "pipeline")
    stored = DocBin().from_disk(folder / "docs.spacy").get_docs(nlp.vocab)
    assert list(map(describe, stored)) == expected
    assert list(map(describe, nlp.pipe(TEXTS))) == expected
    assert list(map(describe, nlp.from_bytes(nlp.to_bytes()).pipe(TEXTS))) == expected

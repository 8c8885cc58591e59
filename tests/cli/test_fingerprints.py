import shutil

import pytest

from spacy_mbl.annotating import fingerprints
from spacy_mbl.annotating.fingerprints import PACKAGE, code_fingerprint
from spacy_mbl.annotating.models import check


def test_any_change_to_the_code_or_a_library_changes_it(tmp_path, monkeypatch):
    copy = shutil.copytree(
        PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.so", "*.pyc")
    )
    seen = [code_fingerprint(copy)]
    assert seen == [code_fingerprint()]
    for name in ("corpus/writers/output_words.py", "corpus/writers/kernels/conllu.pyx"):
        (copy / name).write_text((copy / name).read_text("utf-8") + "\n", "utf-8")
        seen.append(code_fingerprint(copy))
    monkeypatch.setattr(fingerprints, "version", lambda name: "0.0")
    assert len({*seen, code_fingerprint(copy)}) == 4


def test_no_shard_of_other_code_is_used_and_a_worker_with_it_is_refused(toy, monkeypatch):
    model = str(toy / "model")
    before = fingerprints.fingerprint(model, None)
    check(model, before, None)
    monkeypatch.setattr(fingerprints, "_CODE", "of an older release")
    assert fingerprints.fingerprint(model, None) != before
    with pytest.raises(ValueError, match="another version of spacy-mbl or of a library"):
        check(model, before, None)

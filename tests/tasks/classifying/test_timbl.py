"""TiMBL is the outside judge of the learners."""

import pytest

from benchmarks.peers.timbl import DIMIN_SETUPS, chunk_windows, read_cases, run_timbl
from spacy_mbl import MemoryClassifier

MORE_SETUPS = {
    "-w3": {"weighting": "chi_square"},
    "-w4": {"weighting": "shared_variance"},
    "-k5 -dIL": {"k": 5, "voting": "inverse_linear"},
    "-k5 -dED:3": {"k": 5, "voting": "exponential", "decay": 3},
    "-mO:M10-12": {"metric": {9: "mvdm", 10: "mvdm", 11: "mvdm"}},
}


def agreement(train, test, flags, options, folder):
    theirs, _ = run_timbl(train, test, flags, folder)
    ours = MemoryClassifier(**options).fit(*train).predict(test[0])
    return (ours == theirs).mean()


@pytest.mark.parametrize(("flags", "options"), {**DIMIN_SETUPS, **MORE_SETUPS}.items())
def test_diminutives(timbl, data, tmp_path, flags, options):
    train, test = (read_cases(data / "tilburg" / f"dimin.{part}") for part in ("train", "test"))
    assert agreement(train, test, flags, options, tmp_path) == 1


@pytest.mark.parametrize(
    ("flags", "algorithm", "size"), [("-a0", "ib1", 4000), ("-a1", "igtree", None)]
)
def test_chunking_windows(timbl, data, tmp_path, flags, algorithm, size):
    train, test = (chunk_windows(data / "conll2000" / f"{part}.txt") for part in ("train", "test"))
    test = [part[:size] for part in test]
    assert agreement(train, test, flags, {"algorithm": algorithm}, tmp_path) >= 0.999

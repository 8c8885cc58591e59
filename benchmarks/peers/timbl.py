"""Running TiMBL as a black box, and the cases to run it on."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.harness import run

Cases = tuple[list[list[str]], list[str]]  # rows and labels

DIMIN_SETUPS: dict[str, dict[str, Any]] = {
    "-a0": {},
    "-w0": {"weighting": "none"},
    "-w2": {"weighting": "info_gain"},
    "-k3": {"k": 3},
    "-mM -k3 -dID": {"metric": "mvdm", "k": 3, "voting": "inverse_distance"},
    "-mJ -k5": {"metric": "jeffrey", "k": 5},
    "-a1": {"algorithm": "igtree"},
    "-a2 -q2": {"algorithm": "tribl", "tribl_depth": 2},
    "-a4": {"algorithm": "tribl2"},
}


def read_cases(path: Path) -> Cases:
    lines = [line.split(",") for line in path.read_text("utf-8").splitlines()]
    return [cells[:-1] for cells in lines], [cells[-1] for cells in lines]


def chunk_windows(path: Path, offsets: Sequence[int] = (-2, -1, 0, 1)) -> Cases:
    """Return the words, then the tags, around each token of a CoNLL-2000 file; and its chunk
    label."""
    rows, labels = [], []
    for block in path.read_text("utf-8").strip().split("\n\n"):
        tokens = [line.split() for line in block.splitlines()]
        for i, token in enumerate(tokens):
            window = [tokens[i + o] if 0 <= i + o < len(tokens) else ["_", "_"] for o in offsets]
            rows.append([near[column] for column in (0, 1) for near in window])
            labels.append(token[2])
    return rows, labels


def run_timbl(train: Cases, test: Cases, flags: str, folder: Path) -> tuple[list[str], float]:
    """Return TiMBL's predictions, and the seconds that it reports for testing."""
    for name, cases in (("train", train), ("test", test)):
        lines = [f"{' '.join(row)} {label}\n" for row, label in zip(*cases, strict=True)]
        (folder / name).write_text("".join(lines), "utf-8")
    files = ("-f", "train", "-t", "test", "-o", "output", "-F", "Columns")
    log = run("timbl", *files, *flags.split(), cwd=folder)
    (seconds,) = re.findall(r"Seconds taken: ([\d.]+)", log)
    lines = (folder / "output").read_text("utf-8").splitlines()
    return [line.split()[-1] for line in lines], float(seconds)

"""The command, and the options that TiMBL judges on files of our own making."""

import random
import subprocess

import pytest

from tests.helpers import SAVED_AS

CASES = "a,x,1,yes\nb,x,2,no\na,y,3,yes\nb,y,9,no\n"


def case(rng):
    word, other = ("".join(rng.choices("abcd", k=rng.randint(1, 6))) for _ in "12")
    size, weight, kind = rng.randint(0, 146) / 4, rng.gauss(0, 3), rng.choice("pqr")
    label = "ABCDE"[(size > 20) + (weight > 0) + ("a" in word) + (kind == "p")]
    return f"{word} {size} {weight:.3f} {kind} {other} {label if rng.random() < 0.9 else 'A'}\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("cases"), random.Random(0)
    for name, size in (("train", 600), ("test", 400)):
        (folder / name).write_text("".join(case(rng) for _ in range(size)), "utf-8")
    return folder


def both(run, folder, train, test, flags):
    """TiMBL's output file, and ours."""
    command = ["timbl", "-f", train, "-t", test or "leave_one_out", "-o", folder / "theirs"]
    subprocess.run([*command, *flags.split()], check=True, capture_output=True)
    flags = flags.replace("+vs --sloppy", "")
    run("classify", train, *filter(None, [test]), "-o", folder / "ours", *flags.split())
    return ((folder / name).read_text("utf-8").splitlines() for name in ("theirs", "ours"))


@pytest.mark.parametrize(
    "flags",
    [
        "-mO:N2,3",
        "-mN:I1,4-5 -k3 -dID",
        "-mO:N2-3 -w2 -k5 -dIL",
        "-mL",
        "-mL:I2-3 -k2 -w0",
        "-mDC",
        "-mDC:I2-3 -k3 -dED:2",
        "-mL:N2-3:M4:DC5 -k3",  # TiMBL takes L only as the default
        "-mO:N2-3 -a2 -q1",
        "-a3 -b50",
        "-a3 -b200 -k3 -w0",
    ],
)
def test_it_writes_what_timbl_does(run, timbl, files, tmp_path, flags):
    theirs, ours = both(run, tmp_path, files / "train", files / "test", flags)
    assert ours == theirs


@pytest.mark.parametrize(
    ("flags", "tested"), [("-a3 -b100", True), ("-a3 -b500 -k3", True), ("+vs --sloppy", False)]
)
def test_diminutives(run, timbl, data, tmp_path, flags, tested):
    train, test = (data / f"tilburg/dimin.{part}" for part in ("train", "test"))
    theirs, ours = both(run, tmp_path, train, test if tested else None, flags)
    assert ours == theirs


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize(
    "text",
    [CASES, CASES.replace(",", ", ").replace("\n", ".\n"), *map(CASES.replace, ",,", " \t")],
)
def test_formats_are_detected(run, tmp_path, text, saved_as):
    (tmp_path / "cases").write_bytes(SAVED_AS[saved_as](text))
    assert run("classify", tmp_path / "cases", "-mO:N3").split()[-4:] == ["4", "4", "4", "100.00"]


@pytest.mark.parametrize(
    ("text", "flags", "problem"),
    [
        (CASES + "a,x,no\n", "", "cases, line 5: it has 2 values before its class, and not 3"),
        (CASES + "a,x,2,\n", "", "line 5: it has no class"),
        (CASES, "-mN", "line 1: feature 1 is numeric, unlike 'a'"),
        (CASES, "-mO:N4", "features are 1 to 3"),
        (CASES, "-mO:N", "Cannot read 'N'"),
        (CASES, "-mI", "ignores every feature"),
        (CASES, "-dED:1:2", "one number"),
        (CASES, "-a3", "Give a test file"),
        (CASES, "-a7", "algorithm is '7'"),
        ("\n", "", "no cases"),
        ("a\nb\n", "", "line 1: a case needs values"),
    ],
)
def test_bad_input_is_named(run, tmp_path, text, flags, problem):
    (tmp_path / "cases").write_text(text)
    with pytest.raises(ValueError, match=problem):
        run("classify", tmp_path / "cases", *flags.split())

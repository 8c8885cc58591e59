"""Run the manual's examples on the sample, and put their output into the pages.

    python -m scripts.docs.examples

A block of `sh` or `python` that is followed by one with the title "Output" gets what it printed.
"""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREEBANK, TREES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENCODER_PAGE = ROOT / "docs/encoder.md"  # it needs the extra of that name
BASE_PAGES = [page for page in PAGES if page != ENCODER_PAGE]
BLOCK = re.compile(
    r"```(?P<language>sh|python)\n(?P<code>.*?)```\n"
    r'(?:\n```text title="Output"\n(?P<output>.*?)```\n)?',
    re.DOTALL,
)
MOST_LINES = 12
HELD_OUT = 6  # every sixth sentence or entry is in the files to test on
_NEXT_BLOCK = "\N{SYMBOL FOR RECORD SEPARATOR}"
_TIMED = re.compile(r".*\[ *[\d.]+ s\] .*\n")


def blocks(page: Path, language: str) -> list[str]:
    found = BLOCK.finditer(page.read_text("utf-8"))
    return [block["code"] for block in found if block["language"] == language]


class Examples:
    """A folder with the files that the pages name, in which all their commands have run."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._write_files()
        lines = [line for p in BASE_PAGES for some in blocks(p, "sh") for line in _commands(some)]
        # A page may use a model that another one trains.
        lines.sort(key=lambda line: not re.match(r"python -m \w+ train ", line))
        self._printed = {line: self._command(line) for line in dict.fromkeys(lines)}

    def updated(self, page: Path) -> str:
        """Run the page's code, and return the page with today's output."""
        printed: Iterator[str] = iter(())
        if code := blocks(page, "python"):
            done = self._python("-c", f"\nprint({_NEXT_BLOCK!r}, end='')\n".join(code))
            printed = iter(done.stdout.split(_NEXT_BLOCK))

        def replace(block: re.Match[str]) -> str:
            if block["language"] == "python":
                output = next(printed)
            else:
                output = "".join(self._printed[line] for line in _commands(block["code"]))
            if block["output"] is None:
                return block[0]
            return block[0][: block.start("output") - block.start()] + _shortened(output) + "```\n"

        return BLOCK.sub(replace, page.read_text("utf-8"))

    def _write_files(self) -> None:
        shutil.copytree(ROOT / "configs", self.folder / "configs")
        files = {
            "treebank.conllu": TREEBANK.read_text("utf-8"),
            "text.txt": "The cats don't swim. Grey gulls circled the old mill.\n",
            "lesson.txt": "The/DT old/NNS man/VBP the/DT boats/NNS ./.\n",
            "cases.data": "a,x,1,yes\nb,x,2,no\na,y,3,yes\n",
        }
        for suffix, path, gap in [
            ("conllu", TREEBANK, "\n\n"),
            ("txt", SAMPLE, "\n\n"),
            ("mrg", TREES, "\n"),
            ("dict", LEXICON, "\n"),
        ]:
            units = [unit + gap for unit in path.read_text("utf-8").strip().split(gap)]
            header = units[0].partition("\n")[0] + "\n" if path == SAMPLE else ""
            held_out = header + "".join(units[HELD_OUT - 1 :: HELD_OUT])
            del units[HELD_OUT - 1 :: HELD_OUT]
            files[f"train.{suffix}"] = "".join(units)
            files |= {f"{part}.{suffix}": held_out for part in ("dev", "test")}
        for name, text in files.items():
            (self.folder / name).write_text(text, "utf-8")

    def _command(self, line: str) -> str:
        """Return a command's results, or else its messages without those that have a time. spaCy's
        are left out."""
        done = self._python(*shlex.split(line, comments=True)[1:])
        own = line.startswith("python -m spacy_mbl ")
        return (done.stdout or _TIMED.sub("", done.stderr)) if own else ""

    def _python(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8")
        if done.returncode:
            raise RuntimeError(f"{shlex.join(command)} failed:\n{done.stdout}{done.stderr}")
        return done


def _commands(block: str) -> Sequence[str]:
    return [line for line in block.splitlines() if line.startswith("python ")]


def _shortened(output: str) -> str:
    lines = [line.rstrip() for line in output.strip("\n").splitlines()]
    return "\n".join([*lines[:MOST_LINES], *["..."] * (len(lines) > MOST_LINES), ""])


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        examples = Examples(Path(scratch))
        for each in BASE_PAGES:
            each.write_text(examples.updated(each), "utf-8")

"""The tables in the manual. Each stands between `<!-- table: TITLE -->` and `<!-- end -->`."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "docs/benchmarks.md", ROOT / "docs/papers.md"]
TABLE = re.compile(r"(<!-- table: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    first, *others = (
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n"
        for line in (header, *rows)
    )
    return "".join([first, "|---" * len(header) + "|\n", *others])


def measured_commit() -> str:
    """Return the commit that is checked out, and say so if the code has changed since."""

    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()

    changed = git("status", "--porcelain", "--", "spacy_mbl", "benchmarks", "configs")
    return git("rev-parse", "--short=7", "HEAD") + " with changes" * bool(changed)


def write_table(title: str, table: str, commit: str, pages: Sequence[Path]) -> None:
    def replace(block: re.Match[str]) -> str:
        return (
            f"{block[1]}{table}\n<small>At {commit}.</small>\n{block[3]}"
            if block[2] == title
            else block[0]
        )

    for page in pages:
        page.write_text(TABLE.sub(replace, page.read_text("utf-8")), "utf-8")

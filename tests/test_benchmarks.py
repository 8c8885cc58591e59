"""The benchmark's tables and the manual's are the same ones."""

import ast
import re

from benchmarks import harness
from benchmarks.pages import PAGES, TABLE
from tests.helpers import ROOT


def test_every_table_has_its_place_and_is_filled():
    calls = [
        node
        for path in (ROOT / "benchmarks").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "setup.report"
    ]
    tables = [table for page in PAGES for table in TABLE.finditer(page.read_text("utf-8"))]
    assert sorted(table[2] for table in tables) == sorted(call.args[0].value for call in calls)
    assert [table[2] for table in tables if "|---|" not in table[0]] == []
    assert [table[2] for table in tables if not re.search(r"At [0-9a-f]{7}\.<", table[0])] == []


def test_no_table_of_figures_is_written_by_hand():
    rest = "".join(TABLE.sub("", page.read_text("utf-8")) for page in PAGES)
    assert re.findall(r"\| [\d.,]+ \|", rest) == []


def test_a_report_replaces_its_own_table_alone(tmp_path):
    text = "<!-- table: A (b) -->\n{}<!-- end -->\n<!-- table: C -->\nold\n<!-- end -->\n"
    (page := tmp_path / "page.md").write_text(text.format("old\n"))
    harness.Setup(tmp_path, tmp_path, 1, [page], "abc").report("A (b)", ["x"], [["1|\\2"]])
    assert page.read_text() == text.format("| x |\n|---|\n| 1\\|\\2 |\n\n<small>At abc.</small>\n")


def test_a_tally_counts_by_stretch():
    assert harness.tally([0, 5], range(8), [0, 5, 7]) == [(1, 5), (1, 2), (0, 1)]

"""The manual's commands and code run as written, with the sample for a corpus."""

import re
import shlex
import shutil

import pytest

from scripts.settings_tables import classes, updated
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER
from tests.helpers import ROOT, python
from tests.treebank import treebank

SAMPLES = {"mrg": TREES, "dict": LEXICON}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENCODER_PAGE = ROOT / "docs/encoder.md"
BASE_PAGES = [page for page in PAGES if page != ENCODER_PAGE]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder in which the commands of all pages have run."""
    folder = tmp_path_factory.mktemp("docs")
    shutil.copytree(ROOT / "configs", folder / "configs")
    lines = [
        line for page in BASE_PAGES for block in blocks(page, "sh") for line in block.splitlines()
    ]
    text = "".join(page.read_text("utf-8") for page in PAGES)
    (lesson,) = (block for block in blocks(ROOT / "docs/tutorial.md", "python") if "Path(" in block)
    python("-c", lesson, cwd=folder)
    (folder / "treebank.conllu").write_text(treebank(), "utf-8")
    (folder / "cases.data").write_text("a,x,1,yes\nb,x,2,no\na,y,3,yes\n")
    (folder / "text.txt").write_text("They can swim.\n")
    for name in set(re.findall(r"\b(?:train|dev|test|fixes)\.(?:conllu|txt|mrg|dict)\b", text)):
        shutil.copy(SAMPLES.get(name.partition(".")[2], SAMPLE), folder / name)
    # A page may use a model that another one trains.
    for line in sorted(lines, key=lambda line: not re.match(r"python -m \w+ train ", line)):
        if line.startswith("python "):
            python(*shlex.split(line, comments=True)[1:], cwd=folder)
    return folder


@pytest.mark.parametrize(
    "page", [p for p in BASE_PAGES if blocks(p, "python")], ids=lambda p: p.name
)
def test_code(folder, page):
    assert python("-c", "\n".join(blocks(page, "python")), cwd=folder).stdout


def test_the_encoders_page_with_a_smaller_one(encoder, run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "treebank.conllu").write_text(treebank(), "utf-8")
    (command,) = blocks(ENCODER_PAGE, "sh")
    run(*shlex.split(command.replace(DEFAULT_ENCODER, encoder))[3:])
    exec("\n".join(blocks(ENCODER_PAGE, "python")), {})
    assert "the nearest words vote" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        headings = re.findall("^#+ (.*)", (page.parent / (file or page)).read_text("utf-8"), re.M)
        assert anchor in [
            "",
            *(re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings),
        ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_of_settings_are_those_of_the_declarations(page):
    text = page.read_text("utf-8")
    assert updated(text) == text, "run scripts/settings_tables.py"


def test_every_setting_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [n for kind in classes() for n in kind.declarations() if f"| `{n}` |" not in text] == []

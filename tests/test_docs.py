"""The manual's commands and code run as written, and print what it shows."""

import re
import shlex

import pytest

from scripts.docs import command_reference, draw_igtree
from scripts.docs.examples import BASE_PAGES, BLOCK, ENCODER_PAGE, PAGES, Examples, blocks
from scripts.docs.settings_tables import classes, updated
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER
from tests.treebank import treebank


def without_speeds(text):
    """Speeds vary, and with them the widths of tables. Every other figure must be as shown."""
    return re.sub(r"(?<=words a second) +[\d,]+|[ ─]+", "", text)


def test_only_a_speed_may_be_out_of_date():
    table = "TAG accuracy  {}\nSpeed, words a second   {}"
    assert without_speeds(table.format(91.5, "1,200")) == without_speeds(table.format(91.5, 80))
    assert without_speeds(table.format(91.5, 80)) != without_speeds(table.format(91.4, 80))


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return Examples(tmp_path_factory.mktemp("docs"))


@pytest.mark.parametrize(
    "page", [p for p in BASE_PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_print_what_is_shown(examples, page):
    shown, today = map(without_speeds, (page.read_text("utf-8"), examples.updated(page)))
    assert today == shown, "run python -m scripts.docs.examples"


@pytest.mark.parametrize("page", BASE_PAGES, ids=lambda page: page.name)
def test_code_that_prints_has_its_output(page):
    found = BLOCK.finditer(page.read_text("utf-8"))
    assert [one["code"] for one in found if "print(" in one["code"] and not one["output"]] == []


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
        target = page.parent / (file or page)
        assert target.is_file()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_of_settings_are_those_of_the_declarations(page):
    text = page.read_text("utf-8")
    assert updated(text) == text, "run python -m scripts.docs.settings_tables"


def test_every_setting_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [n for kind in classes() for n in kind.declarations() if f"| `{n}` |" not in text] == []


def test_the_reference_of_commands_and_the_picture_are_todays():
    page = command_reference.PAGE.read_text("utf-8")
    assert command_reference.updated(page) == page
    names = {block[2] for block in command_reference.BLOCK.finditer(page)}
    assert names == {"shared", *command_reference.commands()}
    assert draw_igtree.PICTURE.read_text("utf-8") == draw_igtree.picture()

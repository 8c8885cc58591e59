import shutil

import pytest
from playwright.sync_api import sync_playwright

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREEBANK, TREES


@pytest.fixture(scope="session")
def english(run, tmp_path_factory):
    """A model with every kind of label."""
    folder = tmp_path_factory.mktemp("serving") / "english-sample"
    chunks = folder.with_name("chunks.tsv")
    rows = [line.split("\t") for line in SAMPLE.read_text("utf-8").splitlines()]
    place = rows[0].index("chunk")
    chunks.write_text("".join("\t".join(row[:1] + row[place:][:1]) + "\n" for row in rows), "utf-8")
    run("train", TREEBANK, chunks, TREES, LEXICON, "-o", folder)
    return folder


@pytest.fixture(scope="module")
def browser(need):
    need(
        path := shutil.which("chromium") or shutil.which("google-chrome"),
        "Chromium is not installed",
    )
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)

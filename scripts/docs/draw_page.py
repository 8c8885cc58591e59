"""Take the README's picture of the page, on the sample. It needs Chromium.

python -m scripts.docs.draw_page
"""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks import harness
from benchmarks.pipelines.serving import CHROMIUM_OPTIONS, running
from benchmarks.pipelines.treebanks import COMMAND
from spacy_mbl.cli.demo import TREEBANK

PICTURE = Path(__file__).parents[2] / "docs/images/page.png"
TEXT = "They circle the ferry. The boats circle the harbour. Farmers circle the old mill at noon."


def main() -> None:
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        harness.run(*COMMAND, "train", TREEBANK, "-o", model := Path(scratch, "english"))
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=CHROMIUM_OPTIONS
        )
        page = browser.new_page(viewport={"width": 1100, "height": 700})
        with running(model, "--teach") as (_, said):
            page.goto(re.findall(r"http\S+", said)[0])
            page.fill("#text", TEXT)
            for key in ("Control+Enter", "ArrowRight", "t", *"VBP", "Enter", "a"):
                page.keyboard.press(key)
                page.wait_for_selector("body:not(.busy)")
            page.wait_for_timeout(1000)
            page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()

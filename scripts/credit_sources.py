"""Put the terms and credits of project.yml's assets into a pipeline, for `spacy package`.

python scripts/credit_sources.py PIPELINE
"""

import sys
from pathlib import Path

import srsly

LICENCE = "Non-commercial use only; see LICENSES_SOURCES"
TERMS = """This pipeline holds text and labels from the corpora that LICENSES_SOURCES lists.
The terms of each apply to it. Together they allow non-commercial use only.
"""


def credit(pipeline: Path, project: Path) -> None:
    sources = srsly.read_yaml(project)["vars"]["sources"]
    meta = srsly.read_json(pipeline / "meta.json")
    srsly.write_json(pipeline / "meta.json", meta | {"license": LICENCE, "sources": sources})
    (pipeline / "LICENSE").write_text(TERMS, "utf-8")
    lines = (f"{s['name']}\nBy: {s['author']}\nTerms: {s['license']}\n" for s in sources)
    (pipeline / "LICENSES_SOURCES").write_text("\n".join(lines), "utf-8")


if __name__ == "__main__":
    credit(Path(sys.argv[1]), Path("project.yml"))

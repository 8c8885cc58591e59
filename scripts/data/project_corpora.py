"""The steps of project.yml that concern its corpora, which are those that `train` takes by name.

python scripts/data/project_corpora.py copy FOLDER
python scripts/data/project_corpora.py homographs FOLDER
python scripts/data/project_corpora.py credit PIPELINE
"""

import shutil
import sys
from pathlib import Path

import srsly

from spacy_mbl.corpus.public.catalogue import HOMOGRAPHS, PARTS
from spacy_mbl.corpus.public.fetching import credited, fetch

KINDS = {
    "ud:English-EWT": "tags",
    "conll2000": "chunks",
    "ptb-sample": "trees",
    "cmudict": "lexicon",
}


def copy(folder: Path) -> None:
    for corpus in map(fetch, KINDS):
        print("{}, by {}: {}".format(*corpus.credit))
        for file in filter(None, map(corpus.file, PARTS)):
            (folder / file.stem).mkdir(parents=True, exist_ok=True)
            shutil.copy(file, folder / file.stem / f"{KINDS[corpus.name]}{file.suffix}")


def homographs(folder: Path) -> None:
    """Fetch the homographs' data, all of CMUdict, and EWT to train a tagger on."""
    corpus = fetch("The homographs", HOMOGRAPHS)
    print("{}, by {}: {}".format(*corpus.credit))
    shutil.copytree(corpus.folder, folder / "data", dirs_exist_ok=True)
    shutil.copy(fetch("ud:English-EWT").require("train"), folder / "tags.conllu")
    parts = map(fetch("cmudict").require, PARTS)
    (folder / "cmudict.dict").write_bytes(b"".join(part.read_bytes() for part in parts))


def credit(pipeline: Path) -> None:
    meta, files = credited([corpus.credit for corpus in map(fetch, KINDS)])
    meta["license"] = "Non-commercial use only; see LICENSES_SOURCES"
    srsly.write_json(pipeline / "meta.json", srsly.read_json(pipeline / "meta.json") | meta)
    for name, text in files.items():
        (pipeline / name).write_text(text, "utf-8")


if __name__ == "__main__":
    steps = {step.__name__: step for step in (copy, homographs, credit)}
    if len(sys.argv) != 3 or sys.argv[1] not in steps:
        sys.exit(__doc__)
    steps[sys.argv[1]](Path(sys.argv[2]))

"""Scores from raw text on development data: as written, in capitals and in lower case.

It shows what the tokenizer's rules and the reading of caseless text are worth, as in:
python -m scripts.presets.compare_typing Coptic Turkish
"""

import re
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from spacy.util import load_config

from benchmarks.pipelines.treebanks import CASES, recased
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.conll2018 import score_raw_text
from spacy_mbl.pipeline.base.loading import new_vocab
from spacy_mbl.training.retraining import retrain

MEASURES = ("sentences", "words", "upos", "feats", "lemmas")
LAST_PART = 5  # where there is one file, its last fifth is scored


def treebanks(data: Path) -> dict[str, tuple[Path, Path | None]]:
    """Return the file to train on, and any to score, of each."""
    found = {path.name[:-13]: path for path in sorted(data.glob("ud-2.5/*_train.conllu"))}
    pairs = {name: (path, path.with_name(f"{name}_dev.conllu")) for name, path in found.items()}
    for folder in sorted(data.glob("ud-??-*")):
        pairs[folder.name] = folder / "train.conllu", folder / "dev.conllu"
    return {
        name: (train, dev)
        if train.exists() and dev.exists()
        else (max(train, dev, key=Path.exists), None)
        for name, (train, dev) in pairs.items()
    }


def texts_of(train: Path, dev: Path | None) -> tuple[str, str]:
    if dev is not None:
        return train.read_text("utf-8"), dev.read_text("utf-8")
    sentences = re.findall(r"(?s).+?\n\n", train.read_text("utf-8") + "\n")
    cut = len(sentences) - len(sentences) // LAST_PART
    return "".join(sentences[:cut]), "".join(sentences[cut:])


def main(
    names: Annotated[list[str], typer.Argument(help="Parts of the treebanks' names.")],
    data: Annotated[Path, typer.Option(exists=True)] = Path("../shared/data"),
    lang: Annotated[str, typer.Option(help="Whose abbreviations the tokenizer gets.")] = "xx",
    trained_so: Annotated[bool, typer.Option(help="Train a model in each case.")] = False,
) -> None:
    config = load_config("configs/ud.cfg", {"nlp.lang": lang})
    print(f"{'':28}" + " | ".join(f"{case:29}" for case in CASES), *MEASURES)
    rows = []
    with TemporaryDirectory() as scratch:
        for name, paths in treebanks(data).items():
            if not any(part in name for part in names):
                continue
            (train, dev), row, nlp = texts_of(*paths), [], None
            for case in CASES:
                for part, text in {"train": train, "dev": dev}.items():
                    Path(scratch, part).write_text(recased(text, case), "utf-8")
                if nlp is None or trained_so:
                    docs = list(
                        read_docs(new_vocab(lang), Path(scratch, "train"), sentences_per_doc=10)
                    )
                    started = time.process_time()
                    nlp, seconds = retrain(config, docs), time.process_time() - started
                gold = list(read_docs(nlp.vocab, Path(scratch, "dev"), sentences_per_doc=10))
                scores = score_raw_text(nlp, gold)
                row.append([100 * scores[f"ud_{measure}_f"] for measure in MEASURES])
            rows.append(row)
            print(f"{name[:20]:20} {seconds:5.1f} s", _shown(row), flush=True)
    means = [[mean(cells) for cells in zip(*case, strict=True)] for case in zip(*rows, strict=True)]
    print(f"{'Mean':28}", _shown(means))


def _shown(row: list[list[float]]) -> str:
    return " | ".join(" ".join(f"{score:5.2f}" for score in case) for case in row)


if __name__ == "__main__":
    typer.run(main)

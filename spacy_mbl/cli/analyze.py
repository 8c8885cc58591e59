"""`python -m spacy_mbl analyze`."""

import json
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import load_config, new_vocab


def analyze(
    model: Annotated[str, typer.Argument(help="A pipeline or a config, for its settings.")],
    data: common.Data,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", file_okay=False, help="A folder for plots and figures."),
    ] = Path("analysis"),
    top: Annotated[int, typer.Option(min=0, max=100, help="The suspect labels to print.")] = 20,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Plot how learnable a corpus is, and list its likely annotation errors."""
    from spacy_mbl.analysis import learnability
    from spacy_mbl.analysis.suspects import sentences_with, suspects_of
    from spacy_mbl.corpus.token_lines import read_placed
    from spacy_mbl.corpus.writers.proofreading import numbered, unused_name
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.training.retraining import retrain

    config = load_config(common.find_model(model), code)
    data = common.corpus_path(data, "train")
    vocab, reading = (
        new_vocab(config["nlp"]["lang"]),
        common.reading(format, encoding, column),
    )
    docs = read_placed(vocab, data, **reading)
    common.progress("held-out labels")
    nlp = retrain(config, docs)
    suspects, found = suspects_of(nlp, docs), learnability.analyze(nlp, docs, common.progress)
    found["suspects"] = {name: [one.fields() for one in some] for name, some in suspects.items()}
    if sentences := numbered(sentences_with([one for some in suspects.values() for one in some])):
        write_atomically(to_check := unused_name(output / "suspects.conllu", sentences), sentences)
        common.progress(f"Saved the suspects' sentences in {to_check}, to correct for learn.")
    write_atomically(output / "analysis.json", json.dumps(found, indent=1, ensure_ascii=False))
    if find_spec("matplotlib") is None:
        common.progress("Warning: the plots need matplotlib: pip install 'spacy-mbl[plot]'")
    else:
        for plot in learnability.PLOTS:
            write_atomically(output / f"{plot}.png", learnability.draw(plot, found[plot]))
    common.progress(f"Saved {output}.")
    for name, some in found["suspects"].items():
        rows = [
            [s["context"], s["given"], s["predicted"], _place(s), f"{s['probability']:.4f}"]
            for s in some[:top]
        ]
        if rows:
            header = [f"Suspect for {name}", "Given", "Predicted", "Place", "Probability"]
            common.print_table(header, rows, 4)


def _place(suspect: Mapping[str, Any]) -> str:
    return ":".join(str(suspect[key]) for key in ("file", "line") if suspect[key])

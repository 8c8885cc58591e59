"""`python -m spacy_mbl analyze`."""

import json
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.loading import load_config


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
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.training import analysis

    config = load_config(model, code)
    data = common.corpus_path(data, "train")
    docs = common.read_sentences(config, data, common.reading(format, encoding, column))
    found = analysis.analyze(config, docs, common.progress)
    write_atomically(output / "analysis.json", json.dumps(found, indent=1, ensure_ascii=False))
    if find_spec("matplotlib") is None:
        common.progress("Warning: the plots need matplotlib: pip install 'spacy-mbl[plot]'")
    else:
        for plot in analysis.PLOTS:
            write_atomically(output / f"{plot}.png", analysis.draw(plot, found[plot]))
    common.progress(f"Saved {output}.")
    for name, suspects in found["suspects"].items():
        rows = [
            [s["context"], s["given"], s["predicted"], f"{s['probability']:.4f}"] for s in suspects
        ]
        if rows[:top]:
            common.print_table(
                [f"Suspect for {name}", "Given", "Predicted", "Probability"], rows[:top], 3
            )

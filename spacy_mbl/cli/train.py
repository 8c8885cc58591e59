"""`python -m spacy_mbl train`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common

CONFIG_FILE = "train.cfg"


def train(
    data: Annotated[
        list[Path],
        typer.Argument(
            help="An annotated file or folder. Give several for several kinds of label."
        ),
    ],
    output: common.OutputModel,
    dev: Annotated[Path | None, typer.Option(help="A corpus to score the model on.")] = None,
    preset: common.Preset = "accuracy",
    lang: common.Lang = "en",
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
) -> None:
    """Train the components that fit what the data holds."""
    from spacy.training.initialize import init_nlp
    from spacy.training.loop import train as train_loop
    from spacy.util import load_config_from_str

    from spacy_mbl.training.configs import plan, write_config

    common.check_output(output)
    reading = common.reading(format, encoding, column)
    components, sources = plan(data, reading, preset)
    for name, path in sources.items():
        common.progress(f"{name} learns from {path}")
    if dev is not None:
        plan([dev], reading, preset)  # so that a bad file shows before training
    text = write_config(components, sources, reading, dev=dev, lang=lang)
    nlp = init_nlp(load_config_from_str(text))
    if dev is not None:
        train_loop(nlp, stdout=sys.stderr, stderr=sys.stderr)
    common.save_pipeline(nlp, output, {CONFIG_FILE: text})
    common.progress(f"Saved {output}. To change its settings, edit {output / CONFIG_FILE}.")

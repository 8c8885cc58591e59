"""The commands, and how their errors and warnings reach the user."""

import gc
import io
import sys
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli.analyze import analyze
from spacy_mbl.cli.annotate import annotate
from spacy_mbl.cli.classify import classify
from spacy_mbl.cli.demo import demo
from spacy_mbl.cli.doubts import doubts
from spacy_mbl.cli.evaluate import evaluate
from spacy_mbl.cli.explain import explain
from spacy_mbl.cli.inspect import inspect
from spacy_mbl.cli.languages import languages
from spacy_mbl.cli.learn import learn
from spacy_mbl.cli.lessons import lessons
from spacy_mbl.cli.pronounce import pronounce
from spacy_mbl.cli.serve import serve
from spacy_mbl.cli.train import train
from spacy_mbl.cli.tune import tune

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"spacy-mbl {version('spacy-mbl')}")
        raise typer.Exit


@app.callback()
def options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Memory-based NLP for spaCy."""


for command in (
    *(demo, train, evaluate, annotate, pronounce, explain, learn, lessons),
    *(inspect, analyze, doubts, tune, classify, languages, serve),
):
    app.command()(command)


def main() -> None:
    gc.freeze()  # what is imported stays, so no collection need look at it
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a letter
    try:
        is_script = Path(sys.argv[0]).stem == "spacy-mbl"
        app(prog_name="spacy-mbl" if is_script else "python -m spacy_mbl")
    except MemoryError:
        sys.exit("Error: there is not enough memory")
    except (ImportError, OSError, ValueError) as error:
        sys.exit(f"Error: {error}")

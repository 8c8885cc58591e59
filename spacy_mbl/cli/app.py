"""The commands, and how their errors and warnings reach the user."""

import gc
import io
import sys
import warnings

import typer

from spacy_mbl.cli.analyze import analyze
from spacy_mbl.cli.annotate import annotate
from spacy_mbl.cli.classify import classify
from spacy_mbl.cli.demo import demo
from spacy_mbl.cli.doubts import doubts
from spacy_mbl.cli.evaluate import evaluate
from spacy_mbl.cli.explain import explain
from spacy_mbl.cli.inspect import inspect
from spacy_mbl.cli.learn import learn
from spacy_mbl.cli.pronounce import pronounce
from spacy_mbl.cli.train import train
from spacy_mbl.cli.tune import tune

app = typer.Typer(
    help="Memory-based NLP for spaCy.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(demo, train, evaluate, annotate, pronounce, explain, learn),
    *(inspect, analyze, doubts, tune, classify),
):
    app.command()(command)


def main() -> None:
    gc.freeze()  # what is imported stays, so no collection need look at it
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a letter
    try:
        app(prog_name="python -m spacy_mbl")
    except MemoryError:
        sys.exit("Error: there is not enough memory")
    except (ImportError, OSError, ValueError) as error:
        sys.exit(f"Error: {error}")

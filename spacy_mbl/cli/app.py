"""The commands, and how their errors and warnings reach the user."""

import io
import sys
import warnings

import typer

from spacy_mbl.cli.demo import demo
from spacy_mbl.cli.evaluate import evaluate
from spacy_mbl.cli.pronounce import pronounce

app = typer.Typer(
    help="Memory-based NLP for spaCy.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, evaluate, pronounce):
    app.command()(command)


def main() -> None:
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a letter
    try:
        app(prog_name="python -m spacy_mbl")
    except (ImportError, OSError, ValueError) as error:
        sys.exit(f"Error: {error}")

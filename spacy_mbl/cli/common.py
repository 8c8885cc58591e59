"""Arguments and printing that several commands share."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import spacy
import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from spacy.language import Language
from spacy.util import import_file

Model = Annotated[str, typer.Argument(help="A pipeline's folder or package name.")]
Code = Annotated[
    Path | None,
    typer.Option(exists=True, dir_okay=False, help="A Python file to import first."),
]
Format = Annotated[
    str | None,
    typer.Option(help="conllu, brackets, slashed, lexicon, columns or spacy, if not detected."),
]
Encoding = Annotated[str | None, typer.Option(help="The files' encoding, if it is not detected.")]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=COLUMN", help="Choose a column by name or number, as in tag=3."),
]


def load_pipeline(model: str, code: Path | None) -> Language:
    if code is not None:
        import_file("python_code", code)
    return spacy.load(model)


def read_input() -> Iterator[str]:
    """The lines of standard input, which is UTF-8."""
    for number, line in enumerate(sys.stdin.buffer, 1):
        try:
            yield line.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise ValueError(f"standard input, line {number}: this is not UTF-8") from None


def parse_columns(choices: Iterable[str] | None) -> dict[str, int | str]:
    columns: dict[str, int | str] = {}
    for choice in choices or ():
        role, _, column = choice.partition("=")
        if not column:
            raise typer.BadParameter(f"{choice!r} is not like tag=3", param_hint="--column")
        columns[role] = int(column) if column.isdecimal() else column
    return columns


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, n_texts: int = 1) -> None:
    """Print columns of text, then of numbers. No cell is read as markup or as a terminal code."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(title, justify="left" if number < n_texts else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell if cell.isprintable() else repr(cell)) for cell in row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 10_000  # a row stays one line in a pipe
    console.print(table)
    console.print()

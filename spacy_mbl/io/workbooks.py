"""Excel's .xlsx files, as the tab-separated text that their first sheet would be saved as."""

import datetime
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

ZIP = b"PK\x03\x04"


class Sheet(NamedTuple):
    """A sheet's text, with a line per row, and what a reader of it should be told."""

    text: str
    notes: list[tuple[int | None, str]]  # each with its row, if it has one


def unpacked_size(path: Path) -> int:
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def read_sheet(path: Path) -> Sheet:
    """Read the first visible sheet that has anything in it. A formula gives its stored value."""
    from openpyxl import load_workbook  # few runs need it, and it is slow to import

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = load_workbook(file, read_only=True, data_only=True)
        filled = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs store wrong ones
            rows = [_trimmed(row) for row in sheet.iter_rows(values_only=True)]
            if sheet.sheet_state == "visible" and any(rows):
                filled[sheet.title] = rows
    if not filled:
        return Sheet("", [])
    (title, rows), *others = filled.items()
    notes: list[tuple[int | None, str]] = [
        (None, f"only the sheet {title!r} is read, and not {other!r}") for other, _ in others
    ]
    dated = (
        (number, f"the cell {_text(cell)} is a date or a time. Did the spreadsheet change a word?")
        for number, row in enumerate(rows, 1)
        for cell in row
        if isinstance(cell, datetime.date | datetime.time)
    )
    notes += filter(None, [next(dated, None)])
    width = max(map(len, rows))
    lines = (
        "\t".join([*map(_text, row), *[""] * (width - len(row))]) if row else "" for row in rows
    )
    return Sheet("".join(f"{line}\n" for line in lines), notes)


def _trimmed(row: tuple[object, ...]) -> list[object]:
    cells = list(row)
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    text = "" if cell is None else str(cell).upper() if isinstance(cell, bool) else str(cell)
    return " ".join(text.replace("\t", " ").splitlines())

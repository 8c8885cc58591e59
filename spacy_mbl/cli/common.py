"""Arguments and printing that several commands share."""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.io.progress import escaped, to_stderr
from spacy_mbl.pipeline.base.loading import load_pipeline, new_vocab

if TYPE_CHECKING:
    from spacy_mbl.corpus.public.fetching import Fetched
    from spacy_mbl.io.source import Source
    from spacy_mbl.pipeline.base.component import MemoryPipe
    from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

Model = Annotated[
    str, typer.Argument(help="A pipeline's folder or package, or a language such as wo.")
]
Data = Annotated[
    Path,
    typer.Argument(
        help="An annotated file, a folder of them, or a public corpus such as ud:Wolof-WTB."
    ),
]
OutputModel = Annotated[Path, typer.Option("--output", "-o", help="The folder to save it in.")]
Component = Annotated[str | None, typer.Option(help="Only the component of this name.")]
Preset = Annotated[str, typer.Option(help="accuracy, efficiency or paper.")]
Lang = Annotated[
    str | None,
    typer.Option(
        help="The language's code, which spaCy need not have. By default, a public corpus's or en."
    ),
]
Code = Annotated[
    Path | None,
    typer.Option(exists=True, dir_okay=False, help="A Python file to import first."),
]
Format = Annotated[
    str | None,
    typer.Option(
        help="conllu, columns, webanno, slashed, pos, brackets, jsonl, lexicon or spacy, if not "
        "detected."
    ),
]
Encoding = Annotated[str | None, typer.Option(help="The files' encoding, if it is not detected.")]
Paragraphs = Annotated[
    bool, typer.Option("--paragraphs", help="In text, a blank line ends a Doc, not each line.")
]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=COLUMN", help="Choose a column by name or number, as in tag=3."),
]


def own_pipes(
    nlp: Language, name: str | None, *, or_tokenizer: bool = False
) -> list["MemoryPipe[Any]"]:
    """Return a pipeline's components of ours, or only the named one.

    With `or_tokenizer`, there need be none if the learned tokenizer is among those meant.
    """
    from spacy_mbl.pipeline.base.component import MemoryPipe

    pipes = [
        pipe for its, pipe in nlp.pipeline if isinstance(pipe, MemoryPipe) and name in (its, None)
    ]
    if not pipes and not (or_tokenizer and own_tokenizer(nlp, name)):
        wanted = "spacy-mbl component" + (f" {name!r}" if name else "")
        raise ValueError(f"The pipeline has no {wanted}, only: {', '.join(nlp.pipe_names)}")
    return pipes


def own_tokenizer(nlp: Language, name: str | None) -> "MemoryTokenizer | None":
    """Return the learned tokenizer, unless another component is named."""
    from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

    meant = isinstance(nlp.tokenizer, MemoryTokenizer) and name in (None, "tokenizer")
    return cast(MemoryTokenizer, nlp.tokenizer) if meant else None


def public_corpus(path: Path) -> "Fetched | None":
    """Return the corpus of that name, unless a file has it. Its authors and licence are shown."""
    if path.exists():
        return None
    from spacy_mbl.corpus.public import catalogue, fetching

    if (fetched := fetching.public_corpus(path)) is None:
        hint = catalogue.suggestion(str(path))
        raise ValueError(f"{path}: no such file or folder.{hint}".removesuffix("."))
    progress(fetched.credit.shown())
    return fetched


def find_model(name: str) -> str:
    """Return what spaCy can load for a name. A language's model is made if need be."""
    if Path(name).joinpath("config.cfg").is_file():
        return name
    from spacy_mbl.ready.names import locate

    return locate(name)


def load_model(name: str, code: Path | None) -> Language:
    return load_pipeline(find_model(name), code)


def corpus_path(path: Path, part: str) -> Path:
    """Return the path itself, or that part of the public corpus that it names."""
    return fetched.require(part) if (fetched := public_corpus(path)) else path


def check_output(folder: Path) -> None:
    """Refuse to mix a pipeline with whatever else is there."""
    is_pipeline = all((folder / name).exists() for name in ("config.cfg", "meta.json"))
    if folder.is_file() or (any(folder.glob("*")) and not is_pipeline):
        raise ValueError(f"{folder} is there already, and is no pipeline. Choose another name.")


def reading(
    format: str | None, encoding: str | None, choices: Iterable[str] | None
) -> dict[str, Any]:
    """Return the reader's settings."""
    columns: dict[str, int | str] = {}
    for choice in choices or ():
        role, _, column = choice.partition("=")
        if not column:
            raise typer.BadParameter(f"{choice!r} is not like tag=3", param_hint="--column")
        columns[role] = int(column) if column.isdecimal() else column
    return {"format": format, "encoding": encoding, "columns": columns}


def read_corpus(nlp: Language, path: Path, settings: Mapping[str, Any], size: int) -> list[Doc]:
    from spacy_mbl.corpus.formats import read_docs

    return list(read_docs(nlp.vocab, path, sentences_per_doc=size, **settings))


def read_sentences(config: Any, path: Path, settings: Mapping[str, Any]) -> list[Doc]:
    return read_corpus(Language(new_vocab(config["nlp"]["lang"])), path, settings, 1)


def standard_input(scratch: Path, encoding: str | None) -> "Source":
    """Return standard input as a copy on disk, because finding the encoding and the format takes
    more than one pass."""
    from spacy_mbl.io.source import Source

    with (scratch / "input").open("wb") as file:
        shutil.copyfileobj(sys.stdin.buffer, file)
    return Source(scratch / "input", encoding, name="standard input")


def progress(step: str) -> None:
    to_stderr(step)


def print_text(text: str) -> None:
    print(escaped(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], n_texts: int = 1) -> None:
    """Print columns of text, then of numbers. No cell is read as markup or as a terminal code."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, title in enumerate(header):
        table.add_column(
            _plain(title), justify="left" if number < n_texts else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(_plain, row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 10_000  # a row stays one line in a pipe
    console.print(table)
    console.print()


def _plain(cell: str) -> Text:
    return Text(cell if cell.isprintable() else repr(cell))

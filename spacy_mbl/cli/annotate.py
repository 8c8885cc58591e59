"""`python -m spacy_mbl annotate`."""

import shutil
import sys
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import load_config
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER

SUFFIXES = {
    ".conllu": "conllu",
    ".csv": "csv",
    ".jsonl": "jsonl",
    ".spacy": "spacy",
    **dict.fromkeys((".tsv", ".txt", ".conll", ".iob"), "columns"),
    **dict.fromkeys((".mrg", ".ptb", ".trees"), "brackets"),
}


def annotate(
    model: common.Model,
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[INPUT]...", help="Files or folders. By default, standard input."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", dir_okay=False, help="By default, standard output."),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            help="conllu, columns, csv, jsonl, brackets or spacy. By default the suffix decides."
        ),
    ] = None,
    paragraphs: common.Paragraphs = False,
    flat_tree: Annotated[
        bool,
        typer.Option(
            "--flat-tree", help="In CoNLL-U, do not parse, but give words any head that they lack."
        ),
    ] = False,
    reparse: Annotated[
        bool, typer.Option("--reparse", help="Replace the trees that a CoNLL-U file has.")
    ] = False,
    keep_labels: Annotated[
        bool, typer.Option("--keep-labels", help="Keep the input's labels, and fill the gaps.")
    ] = False,
    workers: Annotated[int, typer.Option(min=1, help="The processes to share the work.")] = 1,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    wait: Annotated[
        int, typer.Option(min=1, help="The seconds to wait for the scheduler, or for a worker.")
    ] = 30,
    shared_files: Annotated[
        bool,
        typer.Option("--shared-files", help="Let workers read the input and write the output."),
    ] = False,
    shard_words: Annotated[int, typer.Option(min=1, help="About how many a shard has.")] = 50_000,
    format: Annotated[
        str | None, typer.Option(help="text, jsonl or a corpus format, if not detected.")
    ] = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Annotate text or a corpus of any size. Run it again to resume."""
    from spacy_mbl.annotating import inputs as readers
    from spacy_mbl.annotating import ranges, several_files, shards
    from spacy_mbl.annotating.fingerprints import fingerprint
    from spacy_mbl.annotating.runners import open_runner
    from spacy_mbl.annotating.worker import Job
    from spacy_mbl.corpus.formats import list_files
    from spacy_mbl.io.atomic import new_file
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.io.source import Source

    output = None if output == Path("-") else output
    to = to or (SUFFIXES.get(output.suffix.lower(), "conllu") if output else "conllu")
    check_choice("--to", to, sorted(set(SUFFIXES.values())))
    check_choice("--format", format, (None, *readers.FORMATS))
    if flat_tree and reparse:
        raise typer.BadParameter("--flat-tree does not parse, so it cannot go with --reparse.")
    if shared_files and (output is None or Path("-") in (inputs or [Path("-")])):
        raise typer.BadParameter("--shared-files needs input files and --output.")
    columns = common.reading(format, encoding, column)["columns"]
    model = common.find_model(model)
    place = str(Path(model).resolve()) if Path(model).exists() else model
    learned = load_config(place, code)["nlp"]["tokenizer"].get("@tokenizers") == TOKENIZER
    code_file = str(code.resolve()) if code else None
    job = Job(place, fingerprint(place, code_file), code_file, to, flat_tree, reparse, keep_labels)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        kept = output is not None and (output.is_file() or not output.exists())
        folder = output.with_name(f".{output.name}.shards") if output and kept else scratch
        sources = []
        for path in inputs or [Path("-")]:
            if path == Path("-"):
                sources.append(common.standard_input(scratch, encoding))
                continue
            files = list_files(path)
            if output and output.resolve() in [file.resolve() for file in files]:
                raise ValueError(f"{output} is among the input files. Write it somewhere else.")
            sources += [Source(file, encoding) for file in files]
        runner = stack.enter_context(open_runner(job, workers, scheduler, wait))
        reading = {"paragraphs": paragraphs, "learned": learned}
        if shared_files:
            parts = (ranges.ranges_of(s, format, columns, shard_words, **reading) for s in sources)
            cut = ranges.cut(job, list(chain(*parts)), runner)
            (folder := folder.resolve()).mkdir(parents=True, exist_ok=True)
        else:
            reading |= {"keep_lines": to == "conllu", "keep_labels": keep_labels}
            records = (readers.read_records(s, format, columns, **reading) for s in sources)
            is_joined = to == "conllu" and len(sources) > 1
            in_all = several_files.joined(records) if is_joined else chain.from_iterable(records)
            cut = shards.cut(job, in_all, shard_words)
        done = shards.run(job, cut, runner, folder, common.progress)
        if output is None:
            shards.join(done, to, sys.stdout.buffer)
        else:
            finished = list(done)
            with new_file(output) as file:
                shards.join(finished, to, file)
            if kept:
                shutil.rmtree(folder)

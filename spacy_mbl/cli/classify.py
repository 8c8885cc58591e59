"""`python -m spacy_mbl classify`."""

import math
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_mbl.arrays.threads import n_cores
from spacy_mbl.cli import common

if TYPE_CHECKING:
    from spacy_mbl.corpus.readers.timbl_cases import CaseFile
    from spacy_mbl.io.source import Source


def classify(
    train: Annotated[Path, typer.Argument(help="A file of cases: values, and then a class.")],
    test: Annotated[
        Path | None,
        typer.Argument(help="More cases. By default, each of TRAIN is left out in turn."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", dir_okay=False, help="Write each case with its prediction."),
    ] = None,
    algorithm: Annotated[
        str, typer.Option("--algorithm", "-a", help="ib1, igtree, tribl, ib2, tribl2, or 0 to 4.")
    ] = "ib1",
    weighting: Annotated[
        str, typer.Option("--weighting", "-w", help="A name, or TiMBL's number for it.")
    ] = "gain_ratio",
    metric: Annotated[
        str, typer.Option("--metric", "-m", help="A name, or TiMBL's form, as in O:N1,4-6:I2.")
    ] = "overlap",
    k: Annotated[int, typer.Option("--k", "-k", help="The nearest distances that vote.")] = 1,
    voting: Annotated[
        str, typer.Option("--voting", "-d", help="A name, or Z, ID, IL or ED:decay.")
    ] = "majority",
    tribl_depth: Annotated[
        int, typer.Option("--tribl-depth", "-q", help="The features in TRIBL's tree.")
    ] = 1,
    bootstrap: Annotated[
        int, typer.Option("--bootstrap", "-b", help="The first cases, which IB2 always stores.")
    ] = 100,
    format: Annotated[
        str | None, typer.Option("--format", "-F", help="c4.5, columns or tabbed, if not detected.")
    ] = None,
    encoding: common.Encoding = None,
) -> None:
    """Classify rows of symbols as TiMBL does, and print the accuracy."""
    from spacy_mbl.corpus.readers.timbl_cases import SEPARATORS, read_cases
    from spacy_mbl.drawing.tables import percent
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.io.source import Source
    from spacy_mbl.tasks.classifying.classifier import MemoryClassifier
    from spacy_mbl.tasks.classifying.flags import read_metrics, read_options

    if format is not None:
        check_choice("--format", format := format.lower(), SEPARATORS)
    options = read_options(algorithm, weighting, voting)
    if test is None and options["algorithm"] == "ib2":
        raise ValueError(
            "IB2 keeps only some cases, so it cannot leave each out. Give a test file."
        )
    known = read_cases(source := Source(train, encoding), format)
    metrics = read_metrics(metric, width := len(known.rows[0]))
    asked, rows = known, _used(known, metrics, source)
    common.progress(
        f"{train}: {len(rows):,} cases of {width} features, in the format {known.format}"
    )
    if test is not None:
        asked = read_cases(source := Source(test, encoding), format, width)
    questions = _used(asked, metrics, source)
    classifier = MemoryClassifier(
        metric=list(filter(None, metrics)),
        k=k,
        tribl_depth=tribl_depth,
        bootstrap=bootstrap,
        n_jobs=n_cores(),
        **options,
    ).fit(rows, known.labels)
    found = classifier.leave_one_out() if test is None else classifier.predict(questions)
    if output is not None:
        write_atomically(output, asked.written(found.tolist()))
    n_right = int((found == asked.labels).sum())
    counts = (f"{n:,}" for n in (classifier.n_cases_, len(found), n_right))
    common.print_table(
        ["Stored", "Tested", "Right", "Accuracy"], [[*counts, percent(n_right / len(found))]], 0
    )


def _used(cases: "CaseFile", metrics: Sequence[str], source: "Source") -> list[list[str]]:
    """Return the rows without the features that are ignored."""
    from spacy_mbl.learners.memory.value_metrics import number_of

    for column in (n for n, metric in enumerate(metrics) if metric == "numeric"):
        for line, row in zip(cases.lines, cases.rows, strict=True):
            if math.isnan(number_of(row[column])):
                raise source.error(line, f"feature {column + 1} is numeric, unlike {row[column]!r}")
    return [list(compress(row, metrics)) for row in cases.rows]

"""`python -m spacy_mbl evaluate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import load_config

SENTENCES_PER_DOC = 10


def evaluate(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="One pipeline, or several to compare.")
    ],
    data: common.Data,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write the scores as JSON.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Also write an HTML page of errors.")] = None,
    folds: Annotated[
        int | None, typer.Option(min=2, help="Cross-validate the model's settings on the data.")
    ] = None,
    raw: Annotated[
        bool, typer.Option("--raw", help="Start from raw text, not gold tokens and sentences.")
    ] = False,
    gold_tags: Annotated[
        bool, typer.Option("--gold-tags", help="Use the data's tags in place of a tagger's.")
    ] = False,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Score whatever the model predicts and the data holds."""
    # These need the kernels, which --help can do without.
    from spacy_mbl.evaluation import statistics, summary
    from spacy_mbl.evaluation.prediction import predict
    from spacy_mbl.evaluation.scorers import headlines
    from spacy_mbl.evaluation.scores import score_predictions
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.training.retraining import cross_validate

    if report is not None and (folds or len(models) > 1):
        raise typer.BadParameter("It is for one model, with no folds.", param_hint="--report")
    reading = common.reading(format, encoding, column)
    title, data = data.name, common.corpus_path(data, "train" if folds else "test")
    found: dict[str, dict[str, Any]] = {}
    first: dict[str, Any] = {}  # per measure, the results of the first model that has it
    for model in dict.fromkeys(models):
        if folds:
            config = load_config(common.find_model(model), code)
            docs = common.read_sentences(config, data, reading)
            scores = cross_validate(
                config, docs, folds, common.progress, raw=raw, gold_tags=gold_tags
            )
            for key in headlines().keys() & scores.keys():
                own = scores[f"{key}_folds"]
                if first.setdefault(key, own) is not own:
                    scores[f"{key}_p_value"] = statistics.folds_p_value(own, first[key])
        else:
            nlp = common.load_model(model, code)
            gold = common.read_corpus(nlp, data, reading, SENTENCES_PER_DOC)
            predictions, seconds = predict(nlp, gold, raw=raw, gold_tags=gold_tags)
            scores, tallies = score_predictions(
                nlp, predictions, seconds, raw=raw, gold_tags=gold_tags
            )
            for key in filter(tallies.__contains__, headlines()):
                tally = tallies[key]
                scores[f"{key}_interval"] = statistics.interval(tally)
                if first.setdefault(key, tally) is not tally:
                    scores[f"{key}_p_value"] = statistics.p_value(first[key], tally)
            if report is not None:
                from spacy_mbl.evaluation.report import write_report

                heading = f"{Path(model).resolve().name} on {title}"
                write_atomically(report, write_report(nlp, predictions, scores, heading))
        found[model] = scores
    if output is not None:
        result = {"models": found} if len(models) > 1 else scores
        write_atomically(output, json.dumps(result, indent=2, ensure_ascii=False) + "\n")
    compared = folds or len(models) > 1
    for table in [summary.side_by_side(found)] if compared else summary.tables(scores):
        common.print_table(*table)

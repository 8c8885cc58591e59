"""One self-contained HTML page about a model's errors."""

from collections.abc import Sequence

from spacy.language import Language

from spacy_mbl.drawing.templates import environment
from spacy_mbl.evaluation.scorers import scorers
from spacy_mbl.evaluation.summary import tables
from spacy_mbl.pipeline.base.scoring import Prediction, Scores


def write_report(
    nlp: Language, predictions: Sequence[Prediction], scores: Scores, title: str
) -> str:
    parts = [scorer.errors(nlp, predictions, scores) for scorer in scorers()]
    template = environment("spacy_mbl.evaluation").get_template("report.html")
    return template.render(
        title=title,
        tables=list(tables(scores)),
        matrix=next((part.matrix for part in parts if part.matrix), None),
        errors=[kind for part in parts for kind in part.mistakes],
        drawn={heading: some for part in parts for heading, some in part.drawn.items() if some},
    )

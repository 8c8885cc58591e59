"""`python -m spacy_mbl learn`."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import save_pipeline


def learn(
    model: common.Model,
    corrections: Annotated[Path, typer.Argument(help="Corrected sentences or words, as a corpus.")],
    output: common.OutputModel,
    component: common.Component = None,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Add corrections to a model, with no retraining."""
    from spacy_mbl.training.teaching import teach

    common.check_output(output)
    nlp = common.load_model(model, code)
    common.own_pipes(nlp, component, or_tokenizer=True)
    docs = common.read_corpus(nlp, corrections, common.reading(format, encoding, column), 1)
    if not (learners := list(teach(nlp, docs, component))):
        raise ValueError(f"{corrections}: it has none of the labels that {model} sets")
    for learned in learners:
        name = "the tokenizer" if learned.name == "tokenizer" else learned.name
        common.progress(f"{name} learned {learned.n_words:,} words")
    for warning in (warning for learned in learners for warning in learned.warnings()):
        common.progress(f"{warning} If that is a slip, mend the file and learn it again.")
    save_pipeline(nlp, output)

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
    from spacy.training import Example

    from spacy_mbl.doc.batch import gold_tokens
    from spacy_mbl.doc.spacing import has_real_spacing
    from spacy_mbl.doc.word_corpus import treebank_records

    common.check_output(output)
    nlp = common.load_model(model, code)
    docs = common.read_corpus(nlp, corrections, common.reading(format, encoding, column), 1)
    lessons = [
        (pipe, some)
        for pipe in common.own_pipes(nlp, component, or_tokenizer=True)
        if (some := pipe.select(docs))
    ]
    tokenizer = common.own_tokenizer(nlp, component)
    if tokenizer and (component or has_real_spacing(docs) or any(treebank_records(docs))):
        tokenizer.learn(map(Example, docs, docs))
        common.progress(f"the tokenizer learned {sum(map(len, docs)):,} words")
    elif not lessons:
        raise ValueError(f"{corrections}: it has none of the labels that {model} sets")
    for pipe, some in lessons:
        # A component learns with the tags that it will get, from a tagger that has just learned.
        later = nlp.pipe_names[nlp.pipe_names.index(pipe.name) :]
        seen = nlp.pipe(map(gold_tokens, some), disable=later)
        pipe.learn(map(Example, seen, some))
        common.progress(f"{pipe.name} learned {sum(map(len, some)):,} words")
    save_pipeline(nlp, output)

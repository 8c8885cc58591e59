"""`python -m spacy_mbl explain`."""

from collections.abc import Callable
from pathlib import Path
from textwrap import indent
from typing import Annotated, Any

import typer
from spacy.tokens import Doc

from spacy_mbl.cli import common


def explain(
    model: common.Model,
    text: Annotated[str, typer.Argument(help="The text to annotate.")],
    word: Annotated[
        list[str] | None, typer.Option("--word", "-w", help="Explain only this word.")
    ] = None,
    component: common.Component = None,
    details: Annotated[
        bool,
        typer.Option("--details", help="Show every term and count, in place of a few sentences."),
    ] = False,
    corpus: Annotated[
        Path | None, typer.Option(help="The training corpus, to list the cases behind each reason.")
    ] = None,
    cases: Annotated[int, typer.Option(min=1, help="The most cases to list for a reason.")] = 3,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Say why each word of a text gets its labels."""
    if details and corpus is not None:
        raise typer.BadParameter(
            "--corpus lists the cases behind the sentences, and not --details."
        )
    nlp = common.load_model(model, code)
    pipes, doc = common.own_pipes(nlp, component, or_tokenizer=True), nlp(text)
    explainers: dict[str, Callable[[Doc, int], Any]] = {pipe.name: pipe.explain for pipe in pipes}
    if tokenizer := common.own_tokenizer(nlp, component):
        explainers = {"the tokenizer": tokenizer.explain, **explainers}
    if absent := [some for some in word or () if some not in [token.text for token in doc]]:
        raise ValueError(f"The text has no word {absent[0]!r}.")
    training = None
    if corpus is not None:
        from spacy_mbl.analysis.training_corpus import TrainingCorpus

        corpus, reading = (
            common.corpus_path(corpus, "train"),
            common.reading(format, encoding, column),
        )
        common.progress(f"training again on {corpus}, to find the cases")
        training = TrainingCorpus(nlp, corpus, components=component and [component], **reading)
    for token in doc:
        if not token.is_space and (not word or token.text in word):
            for name, explainer in explainers.items():
                why = explainer(doc, token.i)
                said = training.cite(why, limit=cases) if training else why.outline(details=details)
                title = f"Word {token.i + 1}, {token.text!r}, by {name}:"
                common.print_text(f"{title}\n{indent(str(said), '  ')}\n")

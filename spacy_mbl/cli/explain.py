"""`python -m spacy_mbl explain`."""

from collections.abc import Callable
from textwrap import indent
from typing import Annotated, Any

import typer
from spacy.tokens import Doc

from spacy_mbl.cli import common
from spacy_mbl.pipeline.loading import load_pipeline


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
    code: common.Code = None,
) -> None:
    """Say why each word of a text gets its labels."""
    nlp = load_pipeline(model, code)
    pipes, doc = common.own_pipes(nlp, component, or_tokenizer=True), nlp(text)
    explainers: dict[str, Callable[[Doc, int], Any]] = {pipe.name: pipe.explain for pipe in pipes}
    if tokenizer := common.own_tokenizer(nlp, component):
        explainers = {"the tokenizer": tokenizer.explain, **explainers}
    if absent := [some for some in word or () if some not in [token.text for token in doc]]:
        raise ValueError(f"The text has no word {absent[0]!r}.")
    for token in doc:
        if not token.is_space and (not word or token.text in word):
            for name, explainer in explainers.items():
                why = indent(explainer(doc, token.i).text(details=details), "  ")
                common.print_text(f"Word {token.i + 1}, {token.text!r}, by {name}:\n{why}\n")

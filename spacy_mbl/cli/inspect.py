"""`python -m spacy_mbl inspect`."""

from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.loading import load_pipeline


def inspect(
    model: common.Model,
    component: common.Component = None,
    tree: Annotated[int, typer.Option(min=1, help="The number of the tree to show.")] = 1,
    depth: Annotated[int, typer.Option(min=0, help="Its levels to show.")] = 2,
    word: Annotated[
        list[str] | None, typer.Option("--word", "-w", help="Only look this word up.")
    ] = None,
    code: common.Code = None,
) -> None:
    """Show a model's lexicon, feature weights and trees."""
    from spacy_mbl.tasks.g2p.pronouncer import Pronouncer
    from spacy_mbl.tasks.lemmatizing.lemmatizer import Lemmatizer
    from spacy_mbl.tasks.tagging.tagger import Tagger
    from spacy_mbl.training import inspection

    pipes = common.own_pipes(load_pipeline(model, code), component)
    if word:
        rows = [
            [some, pipe.name, inspection.look_up(pipe.task, some)]
            for some in word
            for pipe in pipes
            if isinstance(pipe.task, Tagger | Pronouncer | Lemmatizer)
        ]
        common.print_table(["Word", "Component", "Entry"], rows, 3)
        return
    for pipe in pipes:
        common.print_text(f"== {pipe.name} ==\n")
        for table in inspection.inspect(pipe.task, tree, depth):
            common.print_table(*table)

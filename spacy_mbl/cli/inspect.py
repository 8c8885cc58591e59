"""`python -m spacy_mbl inspect`."""

from typing import Annotated

import typer

from spacy_mbl.cli import common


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
    from spacy_mbl.analysis import inspection

    pipes = common.own_pipes(common.load_model(model, code), component)
    if word:
        entries = ((some, pipe.name, pipe.task.look_up(some)) for some in word for pipe in pipes)
        rows = [[some, name, entry] for some, name, entry in entries if entry is not None]
        common.print_table(["Word", "Component", "Entry"], rows, 3)
        return
    for pipe in pipes:
        common.print_text(f"== {pipe.name} ==\n")
        for table in inspection.inspect(pipe.task, tree, depth):
            common.print_table(*table)

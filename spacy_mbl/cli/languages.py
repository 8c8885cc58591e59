"""`python -m spacy_mbl languages`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from spacy_mbl.cli import common


def languages(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Languages or treebanks whose models to make."),
    ] = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Train on all of a large treebank.")
    ] = False,
    cached: Annotated[bool, typer.Option("--cached", help="List only the cache.")] = False,
    clear: Annotated[
        bool, typer.Option("--clear", help="Remove the named ones from the cache, or all of it.")
    ] = False,
) -> None:
    """List the languages that have a model by name, and fill or clear the cache."""
    from spacy_mbl.corpus.public.treebanks import UD, by_code
    from spacy_mbl.ready import cache
    from spacy_mbl.ready.making import make_model
    from spacy_mbl.ready.names import advice, releases_for

    if whole and (clear or not names):
        raise typer.BadParameter("--whole needs a language to train, and no --clear.")
    wanted = {name: releases_for(name) for name in names or ()}
    for name in (name for name, releases in wanted.items() if not releases):
        raise ValueError(f"{name}: there is no such language. {advice(name)}")
    if clear:
        _clear([cache.model_folder(one).name for some in wanted.values() for one in some])
        return
    for releases in wanted.values():
        if cache.cached_model(releases, whole=whole) is None:
            make_model(releases, whole=whole)
    if not names and not cached:
        rows = [[code, own.language, UD + own.name] for code, own in by_code().items()]
        common.print_table(["Code", "Language", "Treebank"], rows, 3)
    _list_cache()


def _list_cache() -> None:
    from spacy_mbl.io.downloading import cache_folder
    from spacy_mbl.ready.cache import entries

    rows = [[*entry[:3], f"{entry.megabytes:,.1f}"] for entry in entries()]
    common.print_text(f"The cache in {cache_folder()} {'holds:' if rows else 'is empty.'}")
    if rows:
        common.print_table(["Kind", "Name", "Licence", "MB"], rows, 3)


def _clear(folders: Sequence[str]) -> None:
    """Remove the models and corpora in the folders of these names, or all if none is given."""
    from spacy_mbl.ready import cache

    chosen = [entry for entry in cache.entries() if not folders or entry.folder.name in folders]
    for entry in chosen:
        common.print_text(f"Removing the {entry.kind} {entry.title}: {entry.megabytes:,.1f} MB")
        cache.remove(entry)
    cache.remove_leftovers()
    if not chosen:
        common.print_text("There is nothing to remove.")

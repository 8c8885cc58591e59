"""From the name that a user gives to a pipeline that spaCy can load."""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from spacy_mbl.corpus.public.treebanks import (
    LATEST_RELEASE,
    UD,
    Release,
    default_for,
    is_treebank,
    languages,
    release_named,
    treebanks,
    two_letter_code,
)
from spacy_mbl.ready.cache import cached_model

LISTING = "`python -m spacy_mbl languages` lists the languages."


def load(name: str | Path, *, whole: bool = False, **options: Any) -> Language:
    """Return a pipeline for a language. It is trained on first use, and then kept in the cache.

    Args:
        name: A language's code or English name, or a treebank such as "ud:Wolof-WTB". A folder or
            an installed pipeline of that name comes first.
        whole: Train on all of a large treebank, and not on as much as takes about two minutes.
        options: Those of `spacy.load`, such as `exclude`.
    """
    return spacy.load(locate(str(name), whole=whole), **options)


def locate(name: str, *, whole: bool = False) -> str:
    """Return the folder or the package for a name."""
    path = Path(name)
    releases: Sequence[Release] = ()
    if not path.is_dir() and name not in spacy.util.get_installed_models():
        releases = releases_for(name)
    elif path.is_dir() and not (path / "config.cfg").exists() and (meant := default_for(name)):
        raise ValueError(
            f"{name} is a folder here, but no pipeline. For the language, write {UD}{meant.name}."
        )
    if releases:
        if (folder := cached_model(releases, whole=whole)) is None:
            from spacy_mbl.ready.making import make_model

            folder = make_model(releases, whole=whole)
        return str(folder)
    if path.exists() or name.startswith("blank:") or spacy.util.is_package(name):
        return name
    raise UnknownModelError(
        f"Can't find model {name!r}: there is no such folder, package or language. {advice(name)}"
    )


class UnknownModelError(ValueError, OSError):
    """A name is no model's. It is an `OSError` too, as spaCy's own error for that is."""


def releases_for(name: str) -> Sequence[Release]:
    """Return the releases that a name can mean. The first with a training file is the one.

    A language has two, since some treebanks got their training files only after the usual release.
    """
    if is_treebank(name):
        return [release_named(name)]
    if (treebank := default_for(name)) is None:
        return []
    usual = Release(treebank.name, treebank.usual_release)
    latest = Release(treebank.name, LATEST_RELEASE, is_chosen=True)
    return [usual] if usual.number == latest.number else [usual, latest]


def advice(name: str) -> str:
    """Say what a name that is no language's may have meant."""
    text = name.lower().removeprefix("ud_")
    if text in treebanks():
        return f"For the treebank, write {UD}{treebanks()[text].name}."
    text = text.replace("_", " ")
    if small := [one for one in treebanks().values() if text in (one.code, one.language.lower())]:
        return (
            f"{small[0].language} has {', '.join(UD + one.name for one in small)}, but no treebank "
            "that is known to be large enough to train on. You can try one by that name."
        )
    near = [two_letter_code(name), *get_close_matches(text, languages(), 3, 0.75)]
    meant = dict.fromkeys(filter(None, map(default_for, near)))
    choices = " or ".join(f"{treebank.code} ({treebank.language})" for treebank in meant)
    return f"Did you mean {choices}? {LISTING}" if choices else LISTING

"""What the cache holds: a folder for each downloaded corpus, and one for each model."""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spacy_mbl.corpus.public.catalogue import look_up
from spacy_mbl.corpus.public.fetching import CREDIT_FILE, Fetched
from spacy_mbl.corpus.public.treebanks import Release
from spacy_mbl.io.atomic import remove_abandoned
from spacy_mbl.io.downloading import cache_folder

MODELS = "models"


class Entry(NamedTuple):
    """A model or a corpus in the cache."""

    kind: str
    title: str
    licence: str
    folder: Path

    @property
    def megabytes(self) -> float:
        return sum(file.stat().st_size for file in self.folder.rglob("*") if file.is_file()) / 1e6


def model_folder(release: Release) -> Path:
    """Return a model's place. It does not depend on our version, so an upgrade trains nothing."""
    return cache_folder() / MODELS / look_up(str(release)).key


def cached_model(releases: Sequence[Release], *, whole: bool) -> Path | None:
    """Return the folder of the model that a name means, if it is there and has learned enough."""
    for release in releases:
        if ((folder := model_folder(release)) / "meta.json").is_file():
            return folder if not whole or is_whole(_treebank_in(folder)) else None
        corpus = Fetched(str(release), cache_folder() / folder.name)
        if not (corpus.folder / CREDIT_FILE).exists() or corpus.file("train"):
            break  # a later release is only for a treebank that is known to have no training file
    return None


def is_whole(treebank: dict[str, Any]) -> bool:
    """Return whether a model's record says that it learned from all of its training file."""
    return bool(treebank.get("words_learned") == treebank.get("words"))


def _treebank_in(folder: Path) -> dict[str, Any]:
    return dict(json.loads((folder / "meta.json").read_text("utf-8")).get("treebank", {}))


def entries() -> Iterator[Entry]:
    """Yield all that we put there. The cache may be a folder that has other things too."""
    for meta in sorted(cache_folder().glob(f"{MODELS}/ud-*/meta.json")):
        if own := _treebank_in(meta.parent):
            title = f"UD {own['name']}, release {own['release']}"
            if not is_whole(own):
                title += f", {own['words_learned']:,} of {own['words']:,} words"
            terms = own["license"] + ", no commercial use" * own["non_commercial"]
            yield Entry("model", title, terms, meta.parent)
    for file in sorted(cache_folder().glob(f"[!.]*/{CREDIT_FILE}")):
        credit = Fetched(file.parent.name, file.parent).credit
        yield Entry("corpus", credit.name, credit.license, file.parent)


def remove(entry: Entry) -> None:
    """Remove an entry. It is first hidden in one step, so that a kill leaves no part in view."""
    hidden = entry.folder.with_name(f".{entry.folder.name}.{os.getpid()}.tmp")
    shutil.rmtree(entry.folder.rename(hidden))


def remove_leftovers() -> None:
    """Remove what killed processes have left."""
    for parent in (cache_folder(), cache_folder() / MODELS):
        remove_abandoned(parent, "ud-*")

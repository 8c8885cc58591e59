"""Fetching a public corpus into the cache, and crediting it in a pipeline."""

import json
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import BadZipFile

from spacy_mbl.corpus.public.catalogue import (
    NON_COMMERCIAL,
    Credit,
    PublicCorpus,
    is_name,
    look_up,
    treebank_credit,
    usual_name,
)
from spacy_mbl.corpus.public.treebanks import release_named, why_absent
from spacy_mbl.io.atomic import new_folder
from spacy_mbl.io.downloading import DownloadError, NotFoundError, cache_folder

CREDIT_FILE = "credit.json"
_TITLES = {"train": "training", "dev": "development", "test": "test"}


@dataclass(frozen=True)
class Fetched:
    """A corpus in the cache."""

    name: str
    folder: Path

    @property
    def credit(self) -> Credit:
        return Credit(**json.loads((self.folder / CREDIT_FILE).read_text("utf-8")))

    def file(self, part: str) -> Path | None:
        return next(self.folder.glob(f"{part}.*"), None)

    def require(self, part: str) -> Path:
        if file := self.file(part):
            return file
        others = [str(file) for file in map(self.file, _TITLES) if file]
        advice = f" To use another part, give its path: {', '.join(others)}" if others else ""
        raise ValueError(f"{self.name} has no {_TITLES[part]} file.{advice}")


def fetch(name: str, corpus: PublicCorpus | None = None) -> Fetched:
    """Fetch a public corpus. The cache gets all of it or nothing. By default the corpus is the one
    of that name."""
    name, corpus = usual_name(name), corpus or look_up(name)
    if not ((folder := cache_folder() / corpus.key) / CREDIT_FILE).exists():
        with new_folder(folder) as fresh, TemporaryDirectory(dir=fresh) as scratch:
            try:
                _prepare(
                    name, corpus, [some.into(Path(scratch)) for some in corpus.downloads], fresh
                )
            except NotFoundError as error:
                if corpus.credit is not None:
                    raise
                raise DownloadError(f"{error} {why_absent(release_named(name))}") from None
            except (BadZipFile, EOFError, zlib.error) as error:
                raise DownloadError(
                    f"{name}: the download is cut off or damaged ({error}). Try again."
                ) from None
    return Fetched(name, folder)


def public_corpus(path: Path) -> Fetched | None:
    """Return the corpus that a path names, unless a file or folder has that name."""
    return fetch(str(path)) if is_name(str(path)) and not path.exists() else None


def _prepare(name: str, corpus: PublicCorpus, downloads: Sequence[Path], folder: Path) -> None:
    for file, data in corpus.split(downloads):
        if file.endswith(".conllu") and not re.search(rb"^\d+\t(?!_\t)", data, re.M):
            raise ValueError(
                f"{name} comes without its words, for reasons of licence. "
                "Its README tells how to get them."
            )
        (folder / file).parent.mkdir(exist_ok=True)
        with (folder / file).open("ab") as output:
            output.write(data)
    credit = corpus.credit or treebank_credit(release_named(name), downloads[0])
    (folder / CREDIT_FILE).write_text(json.dumps(credit._asdict()), "utf-8")


def credited(credits: Sequence[Credit]) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the fields of `meta.json`, and the files, that carry corpora's terms into `spacy
    package`."""
    if not credits:
        return {}, {}
    terms = "; ".join(dict.fromkeys(credit.license for credit in credits))
    sources = [{"name": c.name, "author": c.author, "license": c.license} for c in credits]
    files = {
        "LICENSE": "This pipeline holds text and labels from the corpora that LICENSES_SOURCES "
        "lists.\nThe terms of each apply to it.\n"
        + "".join(f"{c.name}: {NON_COMMERCIAL}\n" for c in credits if c.is_non_commercial),
        "LICENSES_SOURCES": "\n".join(
            f"{c.name}\nBy: {c.author}\nTerms: {c.license}\n" for c in credits
        ),
    }
    return {"license": terms, "sources": sources}, files

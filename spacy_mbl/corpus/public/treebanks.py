"""The treebanks of Universal Dependencies: their names, releases and languages.

treebanks.tsv has those of release 2.18, from UD's own records. A language's default is the first
treebank that UDPipe 2 lists for it.
"""

import csv
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

UD = "ud:"
USUAL_RELEASE, LATEST_RELEASE = "2.15", "2.18"
# UD has one code for both written standards, and spaCy has the first of these.
FURTHER_CODES = {"nb": "Norwegian-Bokmaal", "nn": "Norwegian-Nynorsk"}
_NAME = re.compile(r"(?:ud_)?([a-z_]+-[a-z0-9]+)(?:@r?(\d\.\d\d?))?", re.I | re.ASCII)


class Treebank(NamedTuple):
    """A row of the table."""

    name: str
    code: str
    first_release: str
    usual_release: str  # the one that its bare name means
    is_default: bool

    @property
    def language(self) -> str:
        return self.name.partition("-")[0].replace("_", " ")


class Release(NamedTuple):
    """A treebank as one release has it. The table may lack it, since some have been renamed."""

    treebank: str
    number: str
    is_chosen: bool = False  # whether its name states the release

    def __str__(self) -> str:
        return UD + self.treebank + f"@{self.number}" * self.is_chosen


@cache
def treebanks() -> Mapping[str, Treebank]:
    """Return all treebanks, under their names in lower case."""
    with Path(__file__).with_suffix(".tsv").open(encoding="utf-8") as file:
        return {
            row["treebank"].lower(): Treebank(
                row["treebank"],
                row["code"],
                row["first_release"],
                USUAL_RELEASE if row[f"in_{USUAL_RELEASE}"] == "yes" else LATEST_RELEASE,
                row["default"] == "yes",
            )
            for row in csv.DictReader(file, delimiter="\t")
        }


def is_treebank(name: str) -> bool:
    return name.lower().startswith(UD)


def release_named(name: str) -> Release:
    """Read a name such as ud:Wolof-WTB or ud:wolof-wtb@2.18."""
    if not (found := _NAME.fullmatch(name[len(UD) :])):
        raise ValueError(
            f"{name}: a treebank is named by its language and its own name, as in ud:Wolof-WTB or "
            f"ud:Wolof-WTB@{LATEST_RELEASE}.{similar_treebanks(name[len(UD) :])}"
        )
    if known := treebanks().get(found[1].lower()):
        return Release(known.name, found[2] or known.usual_release, bool(found[2]))
    return Release(found[1], found[2] or USUAL_RELEASE, bool(found[2]))


def why_absent(release: Release) -> str:
    """Say why a treebank's archive may be missing from the server."""
    said = f"Release {release.number} of Universal Dependencies has no treebank {release.treebank}."
    if (known := treebanks().get(release.treebank.lower())) is None:
        return said + (similar_treebanks(release.treebank) or " Write its name as UD's site does.")
    if release.is_chosen:
        return f"{said} Those from {known.first_release} to {LATEST_RELEASE} should have it."
    return f"{UD}{known.name} should be there. Check any mirror, or try again later."


def similar_treebanks(text: str) -> str:
    """Return a sentence that suggests treebanks for a mistyped name, or "" if none is near."""
    text = text.lower().partition("@")[0]
    by_language = default_for(text)
    names = [treebanks()[name].name for name in get_close_matches(text, treebanks(), 3, 0.75)]
    names = [by_language.name] if by_language else names
    return f" Did you mean {' or '.join(UD + name for name in names)}?" if names else ""


def by_code() -> dict[str, Treebank]:
    """Return each language's default treebank under its code, in the order of their names."""
    found = {own.code: own for own in treebanks().values() if own.is_default}
    found |= {code: treebanks()[name.lower()] for code, name in FURTHER_CODES.items()}
    return dict(sorted(found.items(), key=lambda item: item[1].name))


@cache
def languages() -> Mapping[str, Treebank]:
    """Return each language's default treebank, under its code and its name in lower case."""
    return {own.language.lower(): own for own in by_code().values() if own.is_default} | by_code()


def default_for(language: str) -> Treebank | None:
    """Return the default treebank of a language's code or English name, in any case."""
    return languages().get(language.lower().replace("_", " "))


def two_letter_code(code: str) -> str:
    """Return the usual form of a language's code: "de" for "deu", "ger" or "de-AT"."""
    from babel.core import get_global

    code = re.split("[-_]", code.lower())[0]
    return str(get_global("language_aliases").get(code, code)).partition("_")[0]

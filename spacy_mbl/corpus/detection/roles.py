"""Saying which column of a file holds what."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

from spacy_mbl.io.source import Source
from spacy_mbl.text.labelled_text import OUTSIDE_PREFIX

ColumnChoices: TypeAlias = Mapping[
    str, int | str
]  # from a role to a column's name, or number from 1

# What each role may be called in a header row.
HEADINGS = {
    "word": ("word", "words", "token", "tokens", "form", "text"),
    "tag": ("tag", "tags", "xpos", "postag", "label", "xpostag", "postags", "xpostags", "labels"),
    "pos": ("upos", "pos", "upostag", "upostags"),
    "morph": ("morph", "feats", "features"),
    "lemma": ("lemma", "lemmas"),
    "chunk": ("chunk", "chunks", "chunktag", "iob", "bio", "chunktags"),
    "entity": ("entity", "entities", "ner", "nertag", "ne", "nertags"),
    "sentence": ("sentence", "sent", "sentenceid", "sentid"),
}


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def roles_in(header: Sequence[str]) -> dict[str, int]:
    names = list(map(plain, header))
    outside = {cell: place for place, cell in enumerate(header) if cell.startswith(OUTSIDE_PREFIX)}
    return outside | {
        role: names.index(found[0])
        for role, headings in HEADINGS.items()
        if (found := [heading for heading in headings if heading in names])
    }


def choose(
    source: Source,
    columns: ColumnChoices,
    header: Sequence[str],
    width: int,
    known: Collection[str] = tuple(HEADINGS),
) -> dict[str, int]:
    """Return the places of the columns that the user chose."""
    names = list(map(plain, header))
    roles = {}
    for role, column in columns.items():
        if role not in known and not role.startswith(OUTSIDE_PREFIX):
            raise source.error(None, f"columns names {role!r}; the roles are {', '.join(known)}")
        if isinstance(column, int) and 1 <= column <= width:
            roles[role] = column - 1
        elif isinstance(column, str) and plain(column) in names:
            roles[role] = names.index(plain(column))
        else:
            named = f", named {', '.join(header)}" if header else ""
            raise source.error(None, f"it has no column {column!r}, only 1 to {width}{named}")
    return roles


def describe(roles: Mapping[str, int], header: Sequence[str], width: int) -> str:
    """Describe the columns' roles, as in "1=word 2=tag 3=unread". The columns of a header go by
    their names."""
    return " ".join(
        f"{header[place] if header else place + 1}="
        + ("+".join(role for role in roles if roles[role] == place) or "unread")
        for place in range(width)
    )

"""`token._.tag_votes` and `token._.tag_disagreement`.

Their record is like a tagger's. Each label in it is a voter, its suggestion, and the tag that this
stands for, joined by tabs.
"""

from collections import Counter
from functools import partial

from spacy.tokens import Doc, Token

from spacy_mbl.doc.extension_registry import register_per_token
from spacy_mbl.doc.extensions.tags import read_details
from spacy_mbl.doc.kernels.rows import records


def votes_record(attr: str) -> str:
    return f"mbl_votes_{attr.lower()}"


def read_votes(token: Token, attr: str) -> list[list[str]] | None:
    """Return each voter's name, its suggestion, and the tag that this stands for."""
    details = read_details(token, votes_record(attr))
    return None if details is None else [label.split("\t", 2) for label, _ in details[1]]


def get_votes(attr: str, token: Token) -> dict[str, str] | None:
    votes = read_votes(token, attr)
    return None if votes is None else {name: said for name, said, _ in votes}


def get_disagreement(attr: str, token: Token) -> float | None:
    if (votes := read_votes(token, attr)) is None:
        return 0.0 if any(records(token.doc, votes_record(attr))) else None
    counts = Counter(meant for _, _, meant in votes if meant)
    return 1 - max(counts.values(), default=1) / max(counts.total(), 1)


def add_vote_extensions(attr: str) -> None:
    for name, getter in {"votes": get_votes, "disagreement": get_disagreement}.items():
        register_per_token(f"{attr.lower()}_{name}", partial(getter, attr))
    if not Doc.has_extension("outside_tags"):
        Doc.set_extension("outside_tags", default=None)

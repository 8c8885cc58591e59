"""One record per Doc in `user_data`, which the getters of token extensions read.

Setting an extension on each token would cost more than annotating it. A record's key has the form
of a token extension's, because `Span.as_doc` and `Doc.from_docs` then keep it and shift its
character offset. `kernels.rows.records` finds them again.
"""

from typing import Any

from spacy.attrs import IDS

# The attributes that every token table starts with. They also place a record among the tokens.
BASE_ATTRS = ("ORTH", "SENT_START", "SPACY", "IDX", "LENGTH")
BASE_IDS: Any = [IDS[name] for name in BASE_ATTRS]
# In the `user_data` of a Doc from a treebank: {"paragraphs": the tokens that start one, "xpos":
# whether its tags are the language's own and not just the universal ones}.
TREEBANK = "mbl_treebank"
# Each token's head and relation as a Text has them, for a gold Doc that cannot hold them itself:
# with some heads missing, spaCy would lose its sentences.
GIVEN_ARCS = "mbl_given_arcs"
PARSE = "mbl_dep_details"  # the name of the record that our parser leaves in a Doc


def record_key(name: str) -> Any:
    return "._.", name, 0, None


def treebank_record(paragraphs: list[int], typos: list[int], *, has_xpos: bool) -> dict[str, Any]:
    """Return what is kept under TREEBANK: the tokens that start a paragraph, whether the tags are
    XPOS, and any tokens that are only parts of a word."""
    return {"paragraphs": paragraphs, "xpos": has_xpos, **({"typos": typos} if typos else {})}

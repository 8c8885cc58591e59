"""One record per Doc in `user_data`, which the getters of token extensions read.

Setting an extension on each token would cost more than annotating it. A record's key has the form
of a token extension's, because `Span.as_doc` and `Doc.from_docs` then keep it and shift its
character offset.
"""

from collections.abc import Iterator
from typing import Any

from spacy.tokens import Doc

# In the `user_data` of a Doc from a treebank: {"paragraphs": the tokens that start one, "xpos":
# whether its tags are the language's own and not just the universal ones}.
TREEBANK = "mbl_treebank"


def record_key(name: str) -> Any:
    return "._.", name, 0, None


def records(doc: Doc, name: str) -> Iterator[tuple[int, Any]]:
    """Each record, with the offset in this Doc of the text that it was written for."""
    user_data, key = doc.user_data, record_key(name)
    if key in user_data:
        yield 0, user_data[key]
    for other, record in user_data.items():
        if isinstance(other, tuple) and other[:2] == key[:2]:
            yield other[2], record

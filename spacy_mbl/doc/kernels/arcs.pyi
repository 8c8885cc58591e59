from collections.abc import Sequence

from spacy_mbl.arrays.flat import Bools, Indices, Ints, Keys, Ranking
from spacy_mbl.text.token_table import Tokens

# In the record of a word with no token, beside HEAD and DEP: the way to each child that has a token
# and its relation, as in "2=det", with tabs between them.
CHILDREN: str

def folded_heads(heads: Ints, has_token: Bools) -> Ints:
    """Return, for each word that has a token, the nearest word above it that has one. If a root has
    none, the first word that would hang from it takes its place."""

def fold_extra_words(
    tokens: Tokens,
    positions: Indices | slice,
    heads: Ranking,
    relations: Ranking,
    names: Sequence[str],
    /,
) -> tuple[Indices, Ranking, Ranking]:
    """Put the arcs of words with no token into their records. Return the other words' tokens, and
    their heads and relations among themselves."""

def tree_columns(
    tokens: Tokens, positions: Indices | slice, heads: Ranking, relations: Ranking, keys: Keys, /
) -> tuple[Ranking, Bools]:
    """Give a table of tokens the columns HEAD, DEP and SENT_START, by each word's first head and
    relation. The two rankings are equally wide. `keys` are those of the relations, and then those
    of the plain one and of the root's.

    Return each word's row of its Doc's record: its heads, counted in characters from it, and then
    its relations. Also return True for each word.
    """

"""The fields that are written for each word: the columns of a table, and the keys in MISC."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from spacy.tokens import Doc

from spacy_mbl.doc.extensions.chunks import chunk_labels, written_chunks
from spacy_mbl.doc.extensions.phonemes import phonemes_in


class Field(NamedTuple):
    """Something that is written for each word.

    It is the token attribute `attr`, or else `cells_of` reads it off a Doc, with a cell per token.
    A token table has the latter kind as the layer of its `name`, or failing that of its `stand_in`.
    CoNLL-U has it in MISC under `misc_key`.
    """

    name: str
    attr: str | None = None
    cells_of: Callable[[Doc], Iterable[str]] | None = None
    misc_key: str | None = None
    stand_in: str | None = None


def _chunk_cells(doc: Doc) -> list[str]:
    chunks = written_chunks(doc)
    return chunk_labels(doc, list(doc.ents if chunks is None else chunks))


def _entity_cells(doc: Doc) -> list[str]:
    return chunk_labels(doc, doc.ents)


WORD, TAG = Field("word", "ORTH"), Field("tag", "TAG")
UPOS, FEATS, LEMMA = Field("upos", "POS"), Field("feats", "MORPH"), Field("lemma", "LEMMA")
ATTRIBUTES = (WORD, TAG, UPOS, FEATS, LEMMA)
CHUNK = Field("chunk", cells_of=_chunk_cells, misc_key="Chunk", stand_in="entity")
PHONEMES = Field("phonemes", cells_of=phonemes_in, misc_key="Phonemes")
ENTITY = Field("entity", cells_of=_entity_cells, misc_key="NER")
HEAD, DEP = Field("head"), Field("dep")  # a Doc's are worked out a sentence at a time

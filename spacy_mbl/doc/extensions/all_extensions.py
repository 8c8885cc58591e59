"""Reading stored Docs in a process that has loaded none of our components."""

from spacy.vocab import Vocab

from spacy_mbl.doc.extensions.arcs import add_arc_extensions
from spacy_mbl.doc.extensions.chunks import add_chunk_extensions, serve_noun_chunks
from spacy_mbl.doc.extensions.heads import add_head_extension
from spacy_mbl.doc.extensions.phonemes import add_phoneme_extensions
from spacy_mbl.doc.extensions.tags import add_tag_extensions
from spacy_mbl.doc.extensions.trees import add_tree_extensions
from spacy_mbl.doc.extensions.votes import add_vote_extensions
from spacy_mbl.doc.multiwords import add_multiword_extensions
from spacy_mbl.doc.span_repair import CHUNKS_KEY, add_group_extensions


def add_extensions(vocab: Vocab | None = None) -> None:
    """Register all of spacy-mbl's extensions. Docs that are then made with `vocab` also have the
    NPs of `doc.spans["chunks"]` for `noun_chunks`."""
    for attr in ("TAG", "POS", "MORPH"):
        add_tag_extensions(attr)
        add_vote_extensions(attr)
    add_arc_extensions()
    add_chunk_extensions()
    add_tree_extensions()
    add_head_extension()
    add_group_extensions()
    add_phoneme_extensions()
    add_multiword_extensions()
    if vocab is not None:
        serve_noun_chunks(vocab, CHUNKS_KEY, ["NP"], over_parse=False)

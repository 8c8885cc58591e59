"""The `mbl_merge_chunks` component."""

from typing import Any

from spacy.tokens import Doc

from spacy_mbl.doc.extensions.heads import get_head
from spacy_mbl.doc.span_repair import mend_spans

INSIDE, BEGINS = 1, 3  # spaCy's values of ENT_IOB


def merge_chunks(doc: Doc) -> Doc:
    """Make each noun chunk one token, with the tags and the entity type of its head.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = [nlp.add_pipe(f"mbl_{name}") for name in ("tagger", "chunker", "merge_chunks")]
    >>> gold = {"tags": ["DT", "NN", "VBZ"], "spans": {"chunks": [(0, 7, "NP")]}}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("the cat naps"), gold)] * 9)
    >>> [(token.text, token.tag_) for token in nlp("the cat naps")]
    [('the cat', 'NN'), ('naps', 'VBZ')]
    """
    with doc.retokenize() as retokenizer:
        for chunk in list(doc.noun_chunks):
            if len(chunk) > 1 and (head := get_head(chunk)) is not None:
                attrs: dict[Any, Any] = {"TAG": head.tag, "POS": head.pos}
                if head.has_morph():
                    attrs["MORPH"] = str(head.morph)
                if head.ent_type:
                    goes_on = chunk[0].ent_iob == INSIDE and chunk[0].ent_type == head.ent_type
                    attrs |= {"ENT_TYPE": head.ent_type, "ENT_IOB": INSIDE if goes_on else BEGINS}
                retokenizer.merge(chunk, attrs=attrs)
    return mend_spans(doc)

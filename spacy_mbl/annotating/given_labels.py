"""Sentences and Docs with all their labels, as plain data that can be sent to a worker."""

from collections.abc import Mapping
from typing import Any

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.corpus.sentence import Sentence, make_doc

_SENT = ("layers", "spaces", "heads", "some_heads", "contractions", "brackets")


def with_labels(sentence: Sentence) -> dict[str, Any]:
    """Return a sentence's fields. For a word with no tag, "_" leaves its features open."""
    fields = {name: getattr(sentence, name) for name in _SENT}
    layers = fields["layers"] = dict(sentence.layers)
    if "morph" in layers:
        tags = zip(*(layers.get(name, layers["morph"]) for name in ("tag", "pos")), strict=True)
        pairs = zip(layers["morph"], tags, strict=True)
        layers["morph"] = ["" if own == "_" and not any(its) else own for own, its in pairs]
    if sentence.heads is None and any(layers.get("dep", ())):
        fields["some_heads"] = sentence.some_heads or [-1] * len(sentence.words)
    return {"words": sentence.words, "labels": fields}


def doc_with_labels(doc: Doc) -> dict[str, Any]:
    return {"words": [token.text for token in doc], "doc": doc.to_bytes()}


def labelled_doc(vocab: Vocab, tokens: Mapping[str, Any]) -> Doc:
    """Return the Doc for what either of the functions above gave."""
    if "doc" in tokens:
        return Doc(vocab).from_bytes(tokens["doc"])
    if not tokens["words"]:
        return Doc(vocab)
    doc = make_doc(vocab, [sentence := Sentence(tokens["words"], **tokens["labels"])])
    for token, features in zip(doc, sentence.layers.get("morph", ()), strict=False):
        if not features:  # spaCy took that for a word with no features
            token.set_morph(None)  # type: ignore[attr-defined]
    return doc

"""What every reader of text yields, and its way into a Doc."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.corpus.source import Source

MISSING = ("", "_")
# In `user_data`: (start, end, text) of each token whose words do not spell it, as in "del".
CONTRACTIONS = "mbl_contractions"
_DOC_ARGUMENTS = {"tag": "tags", "pos": "pos", "morph": "morphs", "lemma": "lemmas", "dep": "deps"}


@dataclass
class Sentence:
    words: list[str]
    layers: dict[str, list[str]]  # by the names in _DOC_ARGUMENTS; "" is no label
    spaces: list[bool] | None = None
    heads: list[int] | None = None
    contractions: list[tuple[int, int, str]] = field(default_factory=list)


def read_layer(source: Source, name: str, cells: Sequence[str], lines: Sequence[int]) -> list[str]:
    """Check a column of labels. An empty cell or "_" is no label or, for morph, no features."""
    if name == "morph":
        for cell, line in zip(cells, lines, strict=True):
            if cell not in MISSING and any(pair.count("=") != 1 for pair in cell.split("|")):
                raise source.error(line, f"the features {cell!r} are not like Case=Nom|Number=Sing")
        return [cell or "_" for cell in cells]
    labels = ["" if cell in MISSING else cell for cell in cells]
    if name == "pos":
        for label, line in zip(labels, lines, strict=True):
            if label and label not in POS_IDS:
                raise source.error(line, f"{label!r} is not a universal part of speech")
    return labels


def make_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """Join sentences of one file."""
    words: list[str] = []
    spaces: list[bool] = []
    firsts: list[bool | int | None] = []
    heads: list[int] = []
    contractions = []
    for sentence in sentences:
        start, length = len(words), len(sentence.words)
        words += sentence.words
        spaces += sentence.spaces or [True] * length
        firsts += [True] + [False] * (length - 1)
        heads += [start + head for head in sentence.heads or ()]
        contractions += [(start + a, start + b, text) for a, b, text in sentence.contractions]
    layers: dict[str, Any] = {
        argument: [label for sentence in sentences for label in sentence.layers[name]]
        for name, argument in _DOC_ARGUMENTS.items()
        if name in sentences[0].layers
    }
    if all(sentence.heads for sentence in sentences):
        layers["heads"] = heads
    else:
        layers.pop("deps", None)
    doc = Doc(vocab, words=words, spaces=spaces, sent_starts=firsts, **layers)
    if contractions:
        doc.user_data[CONTRACTIONS] = contractions
    return doc

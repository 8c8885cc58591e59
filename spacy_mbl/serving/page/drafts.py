"""A sentence as the page sends it, and its ways into Docs. An empty label is left to the model."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field, StringConstraints
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_mbl.corpus.sentence import Sentence, make_doc, read_layer
from spacy_mbl.io.limits import MAX_TOKEN
from spacy_mbl.io.source import TextSource
from spacy_mbl.serving.schemas import Body
from spacy_mbl.text.labelled_text import ROOT
from spacy_mbl.text.trees import UNKNOWN, circles_in

Label = Annotated[str, StringConstraints(max_length=MAX_TOKEN, pattern=r"^[^\t\n\r\x00]*$")]
Form = Annotated[str, StringConstraints(max_length=MAX_TOKEN, pattern=r"\S")]
# The page's name for each label of a word, with that of a corpus's layer.
LAYERS = {"upos": "pos", "tag": "tag", "feats": "morph", "lemma": "lemma", "dep": "dep"}


class Word(Body):
    """A word with its labels. `space` is what follows it, and `head` counts as CoNLL-U does."""

    word: Form
    space: Annotated[str, StringConstraints(pattern=r"^[\s\x1c-\x1f]*$")] = " "
    upos: Label = ""
    tag: Label = ""
    feats: Label = ""
    lemma: Label = ""
    head: int | None = Field(None, ge=0)
    dep: Label = ""


class Draft(Body):
    """A sentence's words, and the start, end and written form of each multiword token."""

    words: list[Word] = Field(min_length=1)
    multiwords: Sequence[tuple[int, int, Form]] = ()

    def sentence(self, *, has_xpos: bool = True) -> Sentence:
        """Check the draft, and return it as a corpus would have it."""
        words, source = self.words, _Words("", "The sentence")
        numbers = range(1, len(words) + 1)
        source.check_length(len(words), len(words))
        layers = {}
        for name, layer in LAYERS.items():
            cells = [getattr(word, name).strip() for word in words]
            read_layer(source, layer, cells, numbers)  # for its checks
            if any(cells) or layer != "morph":
                layers[layer] = cells
        if not has_xpos:
            layers["tag"] = layers["pos"]
        sentence = self._bare(source)
        sentence.layers, sentence.has_xpos = layers, has_xpos
        heads = self._heads(source)
        for word, (head, relation) in enumerate(zip(heads, layers["dep"], strict=True)):
            if head == word or relation.upper() == ROOT:
                layers["dep"][word] = ROOT if head == word else ""
        if UNKNOWN not in heads and all(layers["dep"]):
            sentence.heads = heads
        elif any(layers["dep"]) or {*heads} != {UNKNOWN}:
            sentence.some_heads = heads
        return sentence

    def bare(self) -> Sentence:
        """Return the words with no labels."""
        return self._bare(_Words("", "The sentence"))

    def _bare(self, source: TextSource) -> Sentence:
        forms, spaces, last = [w.word for w in self.words], [bool(w.space) for w in self.words], 0
        for start, end, written in self.multiwords:
            if not last <= start < end - 1 < len(forms):
                raise source.error(start + 1, f"the multiword token {written!r} is out of place")
            spaces[start : end - 1] = ["".join(forms[start:end]) != written] * (end - 1 - start)
            last = end
        return Sentence(forms, {}, spaces, contractions=list(self.multiwords), is_conllu=True)

    def _heads(self, source: TextSource) -> list[int]:
        heads = []
        for place, word in enumerate(self.words):
            if word.head is not None and (word.head > len(self.words) or word.head == place + 1):
                raise source.error(place + 1, f"word {word.head} cannot be its head")
            heads.append(UNKNOWN if word.head is None else word.head - 1 if word.head else place)
        for circle in circles_in(heads):
            raise source.error(circle[0] + 1, "its head leads round in a circle")
        for second in [place for place, head in enumerate(heads) if head == place][1:]:
            raise source.error(second + 1, "the sentence has a root already")
        return heads


class _Words(TextSource):
    """Its errors name a word in place of a line."""

    def _locate(self, line: int | None, cause: str) -> str:
        return f"Word {line}: {cause}."


def written_doc(vocab: Vocab, drafts: Sequence[Draft]) -> Doc:
    """Return the drafts' words with all their whitespace, as a tokenizer must learn them."""
    sentences = []
    for draft in drafts:
        bare, words, spaces, places = draft.bare(), list[str](), list[bool](), list[int]()
        for word, has_space in zip(draft.words, bare.spaces or (), strict=True):
            places.append(len(words))
            is_plain = word.space in ("", " ")
            words += [word.word] if is_plain else [word.word, word.space]
            spaces += [has_space] if is_plain else [False, False]
        multiwords = [(places[a], places[b - 1] + 1, text) for a, b, text in draft.multiwords]
        sentences.append(Sentence(words, {}, spaces, contractions=multiwords))
    return make_doc(vocab, sentences)

"""What other components and the commands ask of a tagger, a lemmatizer or a parser."""

from collections.abc import Iterator, Sequence

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token

from spacy_mbl.doc.extensions.tags import confidences, get_alternatives, get_confidence
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.examples import components_before
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens


class HasDoubts:
    """A component that says how sure it was of each token."""

    def confidence(self, token: Token) -> float:
        raise NotImplementedError

    def confidences(self, doc: Doc) -> list[float]:
        """Return that of each token, in a Doc that it has just annotated."""
        raise NotImplementedError

    def alternatives_for(self, token: Token) -> list[tuple[str, float]]:
        """Return the likeliest labels with their probabilities, the one that it gave first."""
        raise NotImplementedError


class SetsLemmas:
    """A component that sets lemmas."""

    def held_out_lemmas(self, text: Text) -> list[str]:
        """Return the lemmas that it would give a text if it had not been trained on it. The text
        has the gold lemmas, and the tags that it would get."""
        raise NotImplementedError


class SetsTags(HasDoubts):
    """A component that sets the token attribute `attr`, with a confidence and alternatives."""

    attr: str

    def confidence(self, token: Token) -> float:
        return get_confidence(self.attr, token) or 0

    def confidences(self, doc: Doc) -> list[float]:
        return confidences(self.attr, doc)

    def alternatives_for(self, token: Token) -> list[tuple[str, float]]:
        return get_alternatives(self.attr, token) or []

    @property
    def tags_are_pos(self) -> bool:
        """Whether its corpus had no tags but the universal ones."""
        raise NotImplementedError

    def held_out(self, text: Text, gold: Sequence[str]) -> list[str]:
        """Return the tags that it would give a text if it had not been trained on it."""
        raise NotImplementedError

    def held_out_layers(self, text: Text) -> dict[str, Sequence[str]]:
        """Return held-out labels by attribute, as far as it has any. The text has the gold ones."""
        raise NotImplementedError


def taggers_before(name: str, nlp: Language | None) -> Iterator[tuple[str, SetsTags]]:
    return (named for named in components_before(name, nlp) if isinstance(named[1], SetsTags))


def held_out_tags_before(
    name: str, attr: str, text: Text, nlp: Language | None, progress: Progress
) -> Sequence[str]:
    """Return the tags that a component will meet. Behind one of our taggers they are its held-out
    ones, and else the text's own."""
    for other, tagger in taggers_before(name, nlp):
        if tagger.attr == attr:
            progress(f"held-out tags from {other}")
            return tagger.held_out(text, text.layers[TAGS])
    return text.layers[TAGS]


def held_out_before(
    name: str, text: Text, nlp: Language | None, progress: Progress
) -> dict[str, Sequence[str]]:
    """Return, by attribute, all held-out tags of our taggers before a component."""
    held_out: dict[str, Sequence[str]] = {}
    for other, tagger in taggers_before(name, nlp):
        if tagger.attr not in held_out:
            progress(f"held-out tags from {other}")
            held_out = tagger.held_out_layers(text) | held_out
    return held_out


def require_tags(name: str, attr: str, tokens: Tokens) -> None:
    """Raise an error if any text of a table has words, and none has the attribute."""
    lacking = np.maximum.reduceat(tokens.columns[attr], tokens.starts[:-1]) == 0
    what, factory = ("lemmas", "lemmatizer") if attr == "LEMMA" else ("tags", "tagger")
    for text in np.flatnonzero(lacking).tolist():
        words = tokens.words_at(np.arange(*tokens.starts[text : text + 2], dtype=np.intp))
        if not "".join(words).isspace():
            raise ValueError(
                f"{name!r} needs {what}, but the Doc {' '.join(words[:6])!r} has no {attr}. "
                f"Add a {factory} before it, as with nlp.add_pipe('mbl_{factory}', "
                f"before={name!r}), or set the {what} yourself. To use a corpus's own tags, give "
                "evaluate --gold-tags, or set gold_tags = true in the reader."
            )


def sets_no_xpos(nlp: Language) -> bool:
    """Return whether a pipeline's tags are just the universal ones, as its treebank had no more."""
    pipes: list[object] = [pipe for _, pipe in nlp.pipeline]
    taggers = [pipe for pipe in pipes if isinstance(pipe, SetsTags) and pipe.attr == "TAG"]
    return bool(taggers) and all(tagger.tags_are_pos for tagger in taggers)

"""What other components and the commands ask of a tagger."""

from collections.abc import Iterator, Sequence

from spacy.language import Language

from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.examples import components_before
from spacy_mbl.text.labelled_text import TAGS, Text


class SetsTags:
    """A component that sets the token attribute `attr`, with a confidence and alternatives."""

    attr: str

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


def sets_no_xpos(nlp: Language) -> bool:
    """Return whether a pipeline's tags are just the universal ones, as its treebank had no more."""
    pipes: list[object] = [pipe for _, pipe in nlp.pipeline]
    taggers = [pipe for pipe in pipes if isinstance(pipe, SetsTags) and pipe.attr == "TAG"]
    return bool(taggers) and all(tagger.tags_are_pos for tagger in taggers)

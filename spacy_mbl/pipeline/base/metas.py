"""Letting a component's score weights and `assigns` follow its settings.

spaCy keeps those per factory, and has no hook for one component's own.
"""

from dataclasses import replace
from typing import Any

from spacy.language import FactoryMeta, Language


class HasOwnMeta:
    """A component whose score weights and `assigns` may differ from those of its factory."""

    def meta(self) -> dict[str, Any]:
        """Return the fields of spaCy's `FactoryMeta` that follow from this one's settings."""
        return {}


class OwnMetas:
    """Stands in for one pipeline's `get_pipe_meta`. It is no closure, so that it can be pickled."""

    def __init__(self, nlp: Language) -> None:
        self.nlp = nlp

    def __call__(self, name: str) -> FactoryMeta:
        meta, pipe = (
            type(self.nlp).get_pipe_meta(self.nlp, name),
            dict(self.nlp.components).get(name),
        )
        if not isinstance(pipe, HasOwnMeta):
            return meta
        own = pipe.meta()
        return replace(meta, scores=list(own.get("default_score_weights", meta.scores)), **own)


def follow_settings(nlp: Language) -> None:
    if not isinstance(nlp.get_pipe_meta, OwnMetas):
        nlp.get_pipe_meta = OwnMetas(nlp)  # type: ignore[method-assign]

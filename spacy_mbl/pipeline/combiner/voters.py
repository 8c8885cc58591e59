"""Voters that spacy-mbl does not train: spaCy pipelines and components, and columns of tags."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import spacy
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.util import load_config_from_str, load_model_from_config

from spacy_mbl.doc.batch import OUTSIDE_TAGS, bare_copy
from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.io.state import State


def gather(name: str, voter: Mapping[str, Any], nlp: Language | None) -> Language:
    """Return a pipeline of just what a `model` or `component` voter needs."""
    if "model" in voter:
        return spacy.load(voter["model"])
    wanted = voter["component"]
    if nlp is None or wanted not in nlp.component_names:
        raise ValueError(
            f"The voter {name!r} is the component {wanted!r}, which the pipeline lacks."
        )
    own = spacy.blank(nlp.lang or "xx", vocab=nlp.vocab)
    for other, pipe in nlp.components:
        # A listener with no tok2vec would give nonsense.
        if other == wanted or wanted in getattr(pipe, "listening_components", ()):
            own.add_pipe(other, source=nlp)
    return own


def pack_pipeline(nlp: Language) -> State:
    return {"config": nlp.config.to_str(), "data": nlp.to_bytes(exclude=["tokenizer"])}


def unpack_pipeline(state: State) -> Language:
    nlp = load_model_from_config(load_config_from_str(state["config"]))
    return nlp.from_bytes(state["data"], exclude=["tokenizer"])


def poll(nlp: Language, docs: Sequence[Doc], attr: str) -> list[str]:
    """Return each token's tag, given on clean Docs. Where the pipeline merges tokens it has
    none."""
    copies = (bare_copy(doc, [SENT_START], vocab=nlp.vocab) for doc in docs)
    tags = []
    # A vocabulary that only the voter has would grow for ever.
    shared = any(doc.vocab is nlp.vocab for doc in docs)
    with nullcontext() if shared else nlp.memory_zone():
        for doc, copy in zip(docs, nlp.pipe(copies), strict=True):
            found = {(token.idx, len(token)): label_of(token, attr) for token in copy}
            tags += [found.get((token.idx, len(token)), "") for token in doc]
    return tags


def poll_first(name: str, nlp: Language, docs: Sequence[Doc], attr: str) -> list[str]:
    """Poll a voter as `poll` does, and check that it is fit to be judged."""
    advice = (
        "Train it first, then name its folder as model, or source the component and list it in "
        "frozen_components."
    )
    try:
        tags = poll(nlp, docs, attr)
    except (KeyError, ValueError) as error:
        raise ValueError(
            f"The voter {name!r} cannot run. Is it still untrained? {advice} ({error})"
        ) from None
    neural = any(isinstance(pipe, TrainablePipe) for _, pipe in nlp.pipeline)
    if not any(tags):
        raise ValueError(f"The voter {name!r} sets no {attr}. Give it the attr that it does set.")
    if neural and len(set(tags)) == 1:
        raise ValueError(f"The voter {name!r} is still untrained: it gives one tag only. {advice}")
    return tags


def read_column(name: str, column: str, docs: Sequence[Doc]) -> list[str]:
    tags: list[str] = []
    for doc in docs:
        some = (doc.user_data.get(OUTSIDE_TAGS) or {}).get(column, ())
        if len(some) != len(doc):
            raise ValueError(
                f"The voter {name!r} needs a tag per token in doc._.outside_tags[{column!r}], "
                f"which the Doc {doc[:6].text!r} lacks. A corpus gives them in a column with the "
                f"role outside.{column}."
            )
        tags += some
    return tags

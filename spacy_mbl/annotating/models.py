"""Loading a job's model in a worker, and proving that it is the one that the client has."""

import socket
from functools import lru_cache
from pathlib import Path
from typing import Any

from spacy.attrs import IS_SPACE, LANG
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.util import is_package

from spacy_mbl.annotating.fingerprints import fingerprint
from spacy_mbl.io.limits import MAX_LINE
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.loading import load_pipeline
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer


def check(model: str, expected: str, code: str | None) -> None:
    worker = f"The worker on {socket.gethostname()}"
    if not is_package(model) and not Path(model, "config.cfg").is_file():
        raise ValueError(f"{worker} has no model {model}. Copy or install it there.")
    if code is not None and not Path(code).is_file():
        raise ValueError(f"{worker} has no file {code}. Copy it there.")
    if fingerprint(model, code) != expected:
        raise ValueError(
            f"{worker} has another {model} than this command started with, or other code, or "
            "another version of spacy-mbl or of a library that it uses. Make them the same, "
            "and run the command again."
        )


@lru_cache(maxsize=1)
def load(model: str, expected: str, code: str | None, writes_text: bool) -> Language:
    """Load a job's pipeline. The files are checked after they are read, since they can be replaced
    in between."""
    try:
        nlp = load_pipeline(model, code)
    finally:
        check(model, expected, code)
    return made_ready(nlp, writes_text=writes_text)


def made_ready(nlp: Language, *, writes_text: bool) -> Language:
    """Set a pipeline up for long texts. If it only `writes_text`, nobody reads its lexemes."""
    nlp.max_length = MAX_LINE
    if writes_text and is_ours(nlp):
        # spaCy would take longer over a new word's shape, norm and flags than we do to annotate it.
        vocab: Any = nlp.vocab
        vocab.lex_attr_getters = {IS_SPACE: str.isspace, LANG: vocab.lex_attr_getters[LANG]}
    return nlp


def is_ours(nlp: Language) -> bool:
    """Return whether a pipeline can run on the token table alone. Other components may retokenize,
    whether they say so or not, or read any attribute."""
    return type(nlp.tokenizer) in (MemoryTokenizer, Tokenizer) and all(
        isinstance(pipe, MemoryPipe) and pipe.RUNS_ON_TABLES for _, pipe in nlp.pipeline
    )

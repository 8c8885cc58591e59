"""The compiled loops between Docs and the token table. They call spaCy as Python does."""

from pathlib import Path

from spacy_mbl.io.compiled import require_built

require_built(__name__, Path(__file__).parent)

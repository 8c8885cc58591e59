"""The compiled loops of the cascade."""

from pathlib import Path

from spacy_mbl.io.compiled import require_built

require_built(__name__, Path(__file__).parent)

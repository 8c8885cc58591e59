"""The compiled loops that work out the columns of new words."""

from pathlib import Path

from spacy_mbl.io.compiled import require_built

require_built(__name__, Path(__file__).parent)

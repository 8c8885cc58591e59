"""The compiled loops that grow and walk a tree of counts."""

from pathlib import Path

from spacy_mbl.io.compiled import require_built

require_built(__name__, Path(__file__).parent)

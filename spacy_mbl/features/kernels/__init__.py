"""The features' compiled loops. What `learners.kernels` says of its own holds for these too."""

from pathlib import Path

from spacy_mbl.learners.kernels import require_built

require_built(__name__, Path(__file__).parent)

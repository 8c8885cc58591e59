"""Memory-based NLP for spaCy. docs/compatibility.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spacy_mbl.tasks.classifier import MemoryClassifier
    from spacy_mbl.tasks.columns import register_column

__all__ = ["MemoryClassifier", "register_column"]

# Loaded on first use: spaCy imports this package for every pipeline, with or without it.
_MODULES = {"MemoryClassifier": "tasks.classifier", "register_column": "tasks.columns"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

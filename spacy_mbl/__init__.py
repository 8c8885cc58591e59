"""Memory-based NLP for spaCy. docs/compatibility.md lists what is public."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spacy_mbl.analysis.training_corpus import TrainingCorpus
    from spacy_mbl.doc.extensions.all_extensions import add_extensions
    from spacy_mbl.features.spelling import register_column
    from spacy_mbl.ready.names import load
    from spacy_mbl.tasks.classifying.classifier import MemoryClassifier
    from spacy_mbl.tasks.g2p.verbalizing.verbalizer import register_verbalizer

__all__ = [
    "MemoryClassifier",
    "TrainingCorpus",
    "add_extensions",
    "load",
    "register_column",
    "register_verbalizer",
]

# Loaded on first use: spaCy imports this package for every pipeline, with or without it.
_PUBLIC = {
    "MemoryClassifier": "tasks.classifying.classifier.MemoryClassifier",
    "TrainingCorpus": "analysis.training_corpus.TrainingCorpus",
    "add_extensions": "doc.extensions.all_extensions.add_extensions",
    "load": "ready.names.load",
    "register_column": "features.spelling.register_column",
    "register_verbalizer": "tasks.g2p.verbalizing.verbalizer.register_verbalizer",
}


def __getattr__(name: str) -> object:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _find(_PUBLIC[name])


def _find(path: str) -> object:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


# The classes in a pickled classifier, each with the names that releases had it under.
_FORMER_NAMES = {
    "arrays.symbols.Symbols": ["core.symbols.Symbols", "learners.symbols.Symbols"],
    "learners.memory.casebase.CaseBase": ["core.casebase.CaseBase", "learners.casebase.CaseBase"],
    "learners.memory.decision_tree.DecisionTree": [
        "core.tree_classifier.TreeClassifier",
        "learners.decision_tree.DecisionTree",
    ],
    "learners.memory.learner.Learner": ["core.learner.Learner", "learners.learner.Learner"],
    "learners.memory.options.LearnerOptions": [
        "core.options.LearnerOptions",
        "learners.options.LearnerOptions",
    ],
    "tasks.classifying.classifier.MemoryClassifier": ["tasks.classifier.MemoryClassifier"],
    "tasks.classifying.rows.RowCoder": ["tasks.rows.RowCoder"],
}
_PICKLED = {former: today for today, names in _FORMER_NAMES.items() for former in names}


class _FormerModule(ModuleType):
    """Stands in for a module that is gone, so that pickle finds its class where it is today."""

    def __getattr__(self, name: str) -> object:
        if (today := _PICKLED.get(f"{self.__name__}.{name}".partition(".")[2])) is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return _find(today)


for _former in _PICKLED:
    _module = f"{__name__}.{_former.rpartition('.')[0]}"
    sys.modules[_module] = _FormerModule(_module)

"""The `mbl_relax_tagger` component."""

import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from spacy_mbl.pipeline.tagger.component import MemoryTagger
from spacy_mbl.tasks.tagging.constraints.parsing import RuleFile
from spacy_mbl.tasks.tagging.constraints.relaxation import Relaxation
from spacy_mbl.tasks.tagging.constraints.rules import write_rules
from spacy_mbl.tasks.tagging.constraints.settings import read_file
from spacy_mbl.tasks.tagging.tagger import Tagger


class RelaxTagger(MemoryTagger):
    """Tags by relaxation labelling. docs/relax.md has the settings and the rule language.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("en")
    >>> tagger = nlp.add_pipe("mbl_relax_tagger", config={"constraints": "H"})
    >>> gold = {"tags": ["NN", "NN", "VB", "TO"]}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("fish fish fish to"), gold)])
    >>> tagger.add_rules('5 ("to") <VB>;')
    >>> [token.tag_ for token in nlp("fish to fish")]
    ['NN', 'TO', 'VB']
    """

    def add_rules(self, rules: str | Path) -> None:
        """Add a rule file, or the text of one, to the trained model's own rules."""
        if isinstance(rules, Path) or (not {*rules} & {*";<\n"} and rules.strip()):
            file = RuleFile(*read_file(rules))
        else:
            file = RuleFile("the added rules", unicodedata.normalize("NFC", rules))
        with self._lock:
            model = cast(Relaxation, self.task.model)
            model.warn([file])
            if "H" not in model.settings.constraints:
                warnings.warn("The rules have no effect until constraints has an H.", stacklevel=2)
            _set_rules(self.task, [*model.settings.rule_texts, (file.name, file.text)])

    def _carry_over(self, old: Tagger, new: Tagger) -> None:
        texts = cast(Relaxation, old.model).settings.rule_texts
        if len(texts) > len(cast(Relaxation, new.model).settings.rule_texts):
            _set_rules(new, texts)

    def export_rules(self, constraints: str = "C") -> str:
        """Return the text of a rule file with the learned constraints (C), the rules (H), or
        both."""
        if set(constraints) - set("CH"):
            raise ValueError(f"Only C and H can be exported, not {constraints!r}.")
        with self._lock:
            model = cast(Relaxation, self.task.model)
            files = [model.learned] * ("C" in constraints) + model.written * ("H" in constraints)
            return write_rules(rule for file in files for rule in file.rules)


def _set_rules(task: Tagger, texts: Any) -> None:
    model = cast(Relaxation, task.model)
    task.settings = model.settings = replace(model.settings, rule_texts=texts)
    task.forget()
    model.compile()

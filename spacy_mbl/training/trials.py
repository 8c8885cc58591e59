"""Training and scoring one component, or the tokenizer, with changed settings."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import mean
from typing import Any

from spacy.tokens import Doc
from spacy.util import load_model_from_config

from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.io.settings import Setting
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER
from spacy_mbl.training.retraining import retrain
from spacy_mbl.training.tree_search import search_round, tree_settings

TOKENIZER_MEASURES = {"ud_words_f": 1, "ud_sentences_f": 1}


@dataclass(frozen=True)
class Trials:
    """Trains and scores one component with changed settings. `own` is the component's block of a
    config. It learns from `docs`."""

    name: str
    own: Mapping[str, Any]
    lang: str
    docs: Sequence[Doc]
    held_out: Sequence[Doc]

    @property
    def keys(self) -> Mapping[str, int]:
        """The measures whose mean counts, with -1 for any that is an error."""
        if self.name == "tokenizer":
            return TOKENIZER_MEASURES
        return dict(self._scorer().to_tune(self._untrained({})))

    def settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return all of the component's settings, with what the preset fills in."""
        return asdict(self._untrained(changes).settings)

    def variations(self) -> dict[str, Setting]:
        """Return the declarations of the settings that say how they may be varied."""
        declared = self._untrained({}).settings.declarations()
        return {name: setting for name, (_, setting) in declared.items() if setting.tuned}

    def allows(self, changes: Mapping[str, Any]) -> bool:
        try:
            self.settings(changes)
        except ValueError:
            return False
        return True

    def measure(self, changes: Mapping[str, Any]) -> float:
        """Train with some changes, and return a score of which more is better."""
        scores = score_pipeline(
            retrain(self._config(changes), self.docs),
            self.held_out,
            raw=self.name == "tokenizer",
            gold_tags=self.name != "tokenizer" and self._scorer().TUNED_WITH_GOLD_TAGS,
        )
        return float(mean(sign * scores[key] for key, sign in self.keys.items() if key in scores))

    def search(self, changes: Mapping[str, Any], chance: random.Random) -> dict[str, Any]:
        """Run one round of the search for trees. It sees no held-out data."""
        settings = self.settings(changes)
        whole = {"price": 0.0} if "price" in settings else {}

        def train(trees: Mapping[str, Any]) -> list[Any]:
            nlp = retrain(self._config({**changes, **whole, **trees}), self.docs)
            return [self._learner(nlp).task]

        def allows(trees: Mapping[str, Any]) -> bool:
            return self.allows({**changes, **trees})

        return search_round(tree_settings(settings), train, chance, allows=allows)

    def _config(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        block = {**self.own, **changes}
        if self.name == "tokenizer":
            tokenizer = {"@tokenizers": TOKENIZER, **block}
            return {"nlp": {"lang": self.lang, "tokenizer": tokenizer}, "components": {}}
        return {
            "nlp": {"lang": self.lang, "pipeline": [self.name]},
            "components": {self.name: block},
        }

    def _untrained(self, changes: Mapping[str, Any]) -> Any:
        config, vocab = self._config(changes), self.docs[0].vocab
        return self._learner(load_model_from_config(config, vocab=vocab, auto_fill=True))

    def _scorer(self) -> Any:
        return self._untrained({}).declaration.part("scorer")()

    def _learner(self, nlp: Any) -> Any:
        return nlp.tokenizer if self.name == "tokenizer" else nlp.get_pipe(self.name)

"""Training and scoring one component, or the tokenizer, with changed settings."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import mean
from typing import Any

from spacy.tokens import Doc
from spacy.util import load_model_from_config

from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER
from spacy_mbl.training.retraining import retrain
from spacy_mbl.training.tree_search import search_round, tree_settings

MEASURES = {
    "tokenizer": ("ud_words_f", "ud_sentences_f"),
    "mbl_chunker": ("spans_chunks_f",),
    "mbl_brackets": ("brackets_f",),
    "mbl_g2p": ("g2p_wer",),
    "mbl_lemmatizer": ("lemma_acc",),
}
READ_TAGS = ("mbl_chunker", "mbl_brackets", "mbl_lemmatizer")


@dataclass(frozen=True)
class Trials:
    """`own` is the component's block of a config. It learns from `docs`."""

    name: str
    own: Mapping[str, Any]
    lang: str
    docs: Sequence[Doc]
    held_out: Sequence[Doc]

    @property
    def keys(self) -> Sequence[str]:
        """The measures whose mean counts."""
        if self.own.get("joint"):
            return ("tag_acc", "pos_acc", "morph_acc")
        return ("ents_f",) if self.own.get("ents") else MEASURES.get(self.name, ("tag_acc",))

    def settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """All of them, with what the preset fills in."""
        nlp = load_model_from_config(
            self._config(changes), vocab=self.docs[0].vocab, auto_fill=True
        )
        return asdict(self._learner(nlp).settings)

    def allows(self, changes: Mapping[str, Any]) -> bool:
        try:
            self.settings(changes)
        except ValueError:
            return False
        return True

    def measure(self, changes: Mapping[str, Any]) -> float:
        """Higher is better."""
        scores = score_pipeline(
            retrain(self._config(changes), self.docs),
            self.held_out,
            raw=self.name == "tokenizer",
            gold_tags=self.own.get("factory") in READ_TAGS,
        )
        found = [-scores[k] if k == "g2p_wer" else scores[k] for k in self.keys if k in scores]
        return float(mean(found))

    def search(self, changes: Mapping[str, Any], chance: random.Random) -> dict[str, Any]:
        """One round of the search for trees. It sees no held-out data."""
        settings = self.settings(changes)
        whole = {"price": 0.0} if "price" in settings else {}

        def train(trees: Mapping[str, Any]) -> list[Any]:
            nlp = retrain(self._config({**changes, **whole, **trees}), self.docs)
            return [self._learner(nlp).task]

        return search_round(tree_settings(settings), train, chance)

    def _config(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        block = {**self.own, **changes}
        if self.name == "tokenizer":
            tokenizer = {"@tokenizers": TOKENIZER, **block}
            return {"nlp": {"lang": self.lang, "tokenizer": tokenizer}, "components": {}}
        return {
            "nlp": {"lang": self.lang, "pipeline": [self.name]},
            "components": {self.name: block},
        }

    def _learner(self, nlp: Any) -> Any:
        return nlp.tokenizer if self.name == "tokenizer" else nlp.get_pipe(self.name)

"""The models that a server was started with, and the names by which a request can ask for one."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from spacy.language import Language

from spacy_mbl.annotating.models import made_ready
from spacy_mbl.annotating.output_fields import output_fields
from spacy_mbl.corpus.public.treebanks import two_letter_code
from spacy_mbl.corpus.writers.fields import Field
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.loading import load_pipeline
from spacy_mbl.pipeline.base.taggers import HasDoubts
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

# UDPipe's steps, by what their components set. A component belongs to the first that fits.
STEPS = {
    "parser": {"token.dep"},
    "tagger": {"token.tag", "token.pos", "token.morph", "token.lemma"},
    "tokenizer": {"token.is_sent_start"},
}


class Served:
    """A loaded pipeline. `steps` has the names of the components in each of STEPS."""

    def __init__(self, nlp: Language, place: str, name: str) -> None:
        self.nlp, self.place, self.name = nlp, place, name
        self.has_learned_tokenizer = isinstance(nlp.tokenizer, MemoryTokenizer)
        self.treebank: dict[str, Any] = nlp.meta.get("treebank", {})
        self.steps: dict[str, list[str]] = {step: [] for step in STEPS}
        helpers = []
        for own, pipe in nlp.pipeline:
            assigned = {*nlp.get_pipe_meta(own).assigns}
            step = next((step for step, sets in STEPS.items() if sets & assigned), None)
            if isinstance(pipe, MemoryPipe) and step == "tokenizer":
                continue  # it marks sentences only in passing
            if step is not None:
                self.steps[step].append(own)
            elif assigned <= {"doc.tensor"} and not isinstance(pipe, MemoryPipe):
                helpers.append(own)  # such as spaCy's tok2vec and attribute_ruler
        self.steps["tagger"] += helpers if self.steps["tagger"] else []
        self.steps["parser"] += helpers if self.steps["parser"] and not self.steps["tagger"] else []

    @cached_property
    def acknowledgements(self) -> list[str]:
        urls = [self.nlp.meta.get("url")]
        if self.treebank:
            urls.append(f"https://github.com/UniversalDependencies/UD_{self.treebank['name']}")
        return list(filter(None, urls))

    @cached_property
    def json_fields(self) -> list[Field]:
        return output_fields(self.nlp, "jsonl")

    @cached_property
    def judges(self) -> dict[str, HasDoubts]:
        """The components that give confidences, by name."""
        pipes: Sequence[tuple[str, Any]] = self.nlp.pipeline
        return {name: pipe for name, pipe in pipes if isinstance(pipe, HasDoubts)}

    def aliases(self) -> Iterator[str]:
        """Yield the first words of its name, and its language's code."""
        words = self.name.split("-")
        yield from ("-".join(words[:n]) for n in range(len(words) - 1, 0, -1))
        yield from {self.treebank.get("language", "xx"), self.nlp.lang or "xx"} - {"xx"}


class Models:
    """Loads each model once. The first is the default. A request's name is only ever looked up."""

    def __init__(self, given: Sequence[tuple[str, str]], code: Path | None) -> None:
        """`given` has the name that the user gave each model, and what spaCy loads for that."""
        self.served: list[Served] = []
        self._by_name: dict[str, Served] = {}
        for typed, place in given:
            nlp = made_ready(load_pipeline(place, code), writes_text=True)
            name = wanted = _name_for(nlp, typed, place)
            while name.lower() in self._by_name:
                name = f"{wanted}-{len(self.served) + 1}" if name == wanted else f"{name}+"
            self.served.append(self._by_name.setdefault(name.lower(), Served(nlp, place, name)))
        for model, (typed, place) in zip(self.served, given, strict=True):
            for alias in ["", *[typed] * (typed != place), *model.aliases()]:
                self._by_name.setdefault(alias.lower(), model)

    def find(self, name: str) -> Served:
        key = name.lower()
        if key not in self._by_name and len(key) == 3 and key.isalpha():
            key = two_letter_code(key)
        if key not in self._by_name:
            names = ", ".join(model.name for model in self.served)
            raise ValueError(f"This server has no model {name[:100]!r}. It has: {names}.")
        return self._by_name[key]

    def listing(self) -> dict[str, Any]:
        """Return the answer to UDPipe's /models."""
        steps = {
            model.name: ["tokenizer", *filter(model.steps.__getitem__, ("tagger", "parser"))]
            for model in self.served
        }
        return {"models": steps, "default_model": self.served[0].name}


def _name_for(nlp: Language, typed: str, place: str) -> str:
    """Return a folder's last name, or a name like UDPipe's for a language's model."""
    if typed != place and (treebank := nlp.meta.get("treebank")):
        return f"{treebank['name']}-ud-{treebank['release']}".lower()
    return Path(place).resolve().name if Path(place).is_dir() else place

"""A corpus's likely annotation errors, with their places, and as sentences to correct."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Token

from spacy_mbl.corpus.token_lines import Numbering, place_of
from spacy_mbl.corpus.writers.fields import ATTRIBUTES, CHUNK, DEP, ENTITY, HEAD, TAG, Field
from spacy_mbl.corpus.writers.proofreading import note, sentences_to_check
from spacy_mbl.doc.dependencies import with_arcs
from spacy_mbl.doc.extensions.chunks import ENTITY_COPY
from spacy_mbl.doc.span_repair import CHUNKS_KEY
from spacy_mbl.doc.user_data import TREEBANK
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.pipeline.base.component import MemoryPipe


class Placed(NamedTuple):
    """A suspect, and its word unless it is a letter."""

    suspect: Suspect
    word: Token | None

    def fields(self) -> dict[str, Any]:
        file, line = (None, None) if self.word is None else place_of(self.word)
        own = ("context", "given", "predicted", "probability")
        return {name: getattr(self.suspect, name) for name in own} | {"file": file, "line": line}


def suspects_of(nlp: Language, docs: Sequence[Doc]) -> dict[str, list[Placed]]:
    """Return each component's suspects, for a pipeline that has just been trained on the Docs."""
    found = {}
    for name, pipe in nlp.pipeline:
        if isinstance(pipe, MemoryPipe) and not pipe.LABELS_WORDS:
            found[name] = [Placed(suspect, None) for suspect in pipe.suspects()]
        elif isinstance(pipe, MemoryPipe):
            numbering = Numbering(pipe.select(docs))
            found[name] = [Placed(one, numbering.words[one.item]) for one in pipe.suspects()]
    return found


def sentences_with(suspects: Sequence[Placed]) -> list[str]:
    """Return the suspects' sentences as CoNLL-U, with the corpus's own labels, the likeliest error
    first."""
    notes: dict[Doc, dict[int, str]] = defaultdict(dict)
    for suspect, word in sorted(suspects, key=lambda one: -one.suspect.probability):
        if word is not None:
            notes[word.doc].setdefault(word.i, note([(suspect.predicted, suspect.probability)]))
    found = []
    for doc, own in notes.items():
        for conllu, words in sentences_to_check(doc, _fields(doc), own):
            if noted := [word for word in words if word.i in own]:
                file, line = place_of(noted[0])
                source = " ".join(file.splitlines()) + (f":{line}" if line else "")
                found.append(f"# source = {source}\n{conllu}")
    return found


def _fields(doc: Doc) -> list[Field]:
    has_xpos = doc.user_data.get(TREEBANK, {}).get("xpos", True)
    has_chunks = CHUNKS_KEY in doc.spans and ENTITY_COPY not in doc.spans[CHUNKS_KEY].attrs
    fields = [field for field in ATTRIBUTES if field != TAG or has_xpos]
    fields += [HEAD, DEP] * bool(with_arcs([doc]))
    return fields + [CHUNK] * has_chunks + [ENTITY] * doc.has_annotation("ENT_IOB")

"""The JSON routes: all that a pipeline gives a text, and why."""

from typing import Any

from spacy.tokens import Doc, Token

from spacy_mbl.annotating.annotator import level_memory
from spacy_mbl.corpus.readers.text import checked
from spacy_mbl.corpus.writers.jsonl import doc_as_json
from spacy_mbl.corpus.writers.output_words import sentences_of, tokens_of_words
from spacy_mbl.doc.extensions.trees import get_parse_string
from spacy_mbl.doc.span_repair import TREES_KEY
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.io.source import TextSource
from spacy_mbl.pipeline.base.life_cycle import learners_of
from spacy_mbl.serving.models import Models, Served


def annotate(models: Models, name: str, text: str) -> dict[str, Any]:
    """Return what `annotate --to jsonl` writes, with each word's place and confidences."""
    model = models.find(name)
    with level_memory(model.nlp):
        doc = model.nlp(checked_text(model, text))
        (sentences,) = sentences_of([doc], model.json_fields)
        found, tokens = doc_as_json(doc, sentences), tokens_of_words(doc)
        sure = {name: judge.confidences(doc) for name, judge in model.judges.items()}
        for sentence, columns in zip(sentences, found["sentences"], strict=True):
            own = tokens[sentence.part]
            columns["start"] = [token.idx for token in own]
            columns["end"] = [token.idx + len(token) for token in own]
            columns["confidence"] = {
                name: [round(by_token[token.i], 4) for token in own]
                for name, by_token in sure.items()
            }
            if TREES_KEY in doc.spans:
                columns["brackets"] = get_parse_string(doc[own[0].i : own[-1].i + 1])
    return {"model": model.name, **found}


def explain(
    models: Models, name: str, text: str, start: int, component: str | None, details: bool
) -> dict[str, Any]:
    """Say why the token at a character of a text gets its labels."""
    model = models.find(name)
    learners = {learner.name: learner for learner in learners_of(model.nlp)}
    if component is not None and component not in learners:
        have = ", ".join(learners) or "none"
        raise ValueError(f"No component {component!r} explains itself. These do: {have}.")
    with level_memory(model.nlp):
        token = token_at(model.nlp(checked_text(model, text)), start)
        outlines = {
            name: learner.explain(token.doc, token.i).outline(details=details)  # type: ignore[attr-defined]
            for name, learner in learners.items()
            if component in (None, name)
        }
        found = {"word": token.text, "start": token.idx, "end": token.idx + len(token)}
    said = [{"component": name, **as_json(outline)} for name, outline in outlines.items()]
    return {"model": model.name, **found, "explanations": said}


def as_json(outline: Outline) -> dict[str, str]:
    return {"text": str(outline), "html": outline._repr_html_()}


def checked_text(model: Served, text: str) -> str:
    """Return a text, unless it is past a limit or is no text at all."""
    source = TextSource(text, "text")
    for number, line in source.lines(as_written=True):
        checked(source, number, line, learned=model.has_learned_tokenizer)
    return text


def token_at(doc: Doc, start: int) -> Token:
    for token in doc:
        if token.idx <= start < token.idx + len(token) and not token.is_space:
            return token
    raise ValueError(f"The text has no word at character {start}.")

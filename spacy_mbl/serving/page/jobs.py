"""What a worker does for the page. The page keeps the text, and sends it when it is needed."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from spacy.tokens import Doc, Token

from spacy_mbl.annotating.annotator import Annotator
from spacy_mbl.annotating.given_labels import with_labels
from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.lesson_corpus import as_conllu, lesson_docs
from spacy_mbl.arrays.threads import n_cores, using_threads
from spacy_mbl.corpus.sentence import make_doc
from spacy_mbl.doc.extensions.arcs import get_dep_alternatives, get_head_alternatives
from spacy_mbl.doc.segmentation import segmentation_of, written_in
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.life_cycle import learners_of
from spacy_mbl.pipeline.base.taggers import SetsTags, sets_no_xpos
from spacy_mbl.serving.annotations import checked_text, token_at
from spacy_mbl.serving.models import Served
from spacy_mbl.serving.page.classroom import Change, Classroom
from spacy_mbl.serving.page.desk import Desk
from spacy_mbl.serving.page.drafts import Draft
from spacy_mbl.serving.page.views import described, drawings, shown_fields
from spacy_mbl.training.teaching import lessons_of

_FIELDS_BY_KIND = {"tag": "tag", "POS": "upos", "feature": "feats", "relation": "dep"}


def overview(desk: Desk, name: str) -> dict[str, Any]:
    """Describe a model, with its labels and its lessons."""
    model, labels = desk.find(name), dict[str, list[str]]()
    for learner in learners_of(model.nlp):
        for kind, known in learner.known_labels().items():
            if kind in _FIELDS_BY_KIND and known:
                labels[_FIELDS_BY_KIND[kind]] = sorted(known)
    if sets_no_xpos(model.nlp):
        labels["upos"] = labels.pop("tag")
    lessons = [
        {"text": taught.first.text, "by": taught.names, "can_forget": taught.first.can_forget}
        for taught in lessons_of(model.nlp)
    ]
    classroom = desk.classroom if model is desk.served[0] else None
    return {
        "name": model.name,
        "models": [served.name for served in desk.served],
        "fields": [field.name for field in shown_fields(model.nlp)],
        "labels": labels,
        "learns_words": model.has_learned_tokenizer,
        "lessons": lessons,
        "teaches": classroom is not None,
        "revision": classroom and classroom.revision,
        "is_saved": classroom is None or classroom.is_saved,
    }


def read(desk: Desk, name: str, text: str) -> dict[str, Any]:
    with _annotating(model := desk.find(name)):
        sentences = described(model.nlp, model.nlp(_checked(model, text)))
    return {"model": overview(desk, name), "sentences": sentences}


def complete(desk: Desk, name: str, drafts: Sequence[Draft]) -> list[dict[str, Any]]:
    """Fill the gaps in some sentences' labels, and draw them."""
    model, found = desk.find(name), []
    sentences = [draft.sentence(has_xpos=not sets_no_xpos(model.nlp)) for draft in drafts]
    with _annotating(model):
        annotator = Annotator(model.nlp, "jsonl", keeping=model.nlp.pipe_names)
        for doc in annotator.docs([Record(None, with_labels(own)) for own in sentences]):
            words = [word for sentence in described(model.nlp, doc) for word in sentence["words"]]
            found.append({"words": words, "drawings": drawings(doc, words)})
    return found


def why(desk: Desk, name: str, draft: Draft, word: int) -> dict[str, Any]:
    """Return the labels that the model itself weighs for a word of a sentence, and its reasons."""
    model = desk.find(name)
    if word >= len(draft.words):
        raise ValueError(f"The sentence has no word {word + 1}.")
    corpus, explanations = desk.corpus if model is desk.served[0] else None, []
    with _annotating(model):
        token = model.nlp(make_doc(model.nlp.vocab, [draft.bare()]))[word]
        for learner in learners_of(model.nlp):
            own = _in_text(model, token) if learner is model.nlp.tokenizer else token
            reasons = learner.explain(own.doc, own.i)  # type: ignore[attr-defined]
            outline = corpus.cite(reasons, limit=2) if corpus else reasons.outline(details=False)
            explanations.append({"component": learner.name, "html": outline._repr_html_()})
        return {"alternatives": _alternatives(model, token), "explanations": explanations}


def _in_text(model: Served, word: Token) -> Token:
    """Return the token that the tokenizer itself makes where a word of a gold Doc starts."""
    whole: Doc = word.doc
    (written,) = written_in([whole])
    text = segmentation_of(written)
    n_inner = sum(
        min(end - 1, word.i) - start for start, end, *_ in written.multiwords if start < word.i
    )
    return token_at(model.nlp.make_doc(text.text), int(text.starts[word.i - n_inner]))


def _alternatives(model: Served, token: Token) -> dict[str, Sequence[tuple[str | int, float]]]:
    found: dict[str, Sequence[tuple[str | int, float]]] = {}
    for tagger in pipes_of(model.nlp, SetsTags):
        fields = {"TAG": "upos" if tagger.tags_are_pos else "tag", "POS": "upos", "MORPH": "feats"}
        found[fields[tagger.attr]] = tagger.alternatives_for(token)
    if heads := get_head_alternatives(token):
        found["head"] = [(0 if head == token.i else head + 1, p) for head, p in heads]
        if heads[0][0] != token.i:
            found["dep"] = get_dep_alternatives(token) or ()
    return found


def text_as_conllu(desk: Desk, name: str, text: str) -> str:
    with _annotating(model := desk.find(name)):
        record = Record(_checked(model, text).strip(), number=1)
        return Annotator(model.nlp, "conllu").write([record])


def lessons_as_conllu(desk: Desk, name: str) -> str:
    nlp = desk.find(name).nlp
    return "".join(as_conllu(nlp, lesson_docs(nlp, lessons_of(nlp))))


def change(desk: Desk, asked: Change, revision: str, text: str) -> dict[str, Any]:
    """Learn or forget, and annotate the text again."""
    _checked(desk.served[0], text)
    with using_threads(n_cores()):
        warnings = _classroom(desk).change(asked, revision)
    return {**read(desk, "", text), "warnings": warnings}


def save(desk: Desk, revision: str) -> dict[str, Any]:
    with using_threads(n_cores()):
        _classroom(desk).save(revision)
    return overview(desk, "")


def _classroom(desk: Desk) -> Classroom:
    assert desk.classroom is not None  # the routes refuse a lesson before this
    return desk.classroom


def _checked(model: Served, text: str) -> str:
    return checked_text(model, unicodedata.normalize("NFC", text))


@contextmanager
def _annotating(model: Served) -> Iterator[None]:
    """Use all cores, for a user who waits. No word of the text stays in a model that is saved, and
    no component merges the words that the user is to correct."""
    nlp = model.nlp
    merging = [name for name in nlp.pipe_names if nlp.get_pipe_meta(name).retokenizes]
    with using_threads(n_cores()), nlp.select_pipes(disable=merging), nlp.memory_zone():
        yield

"""What the page shows of a Doc: its sentences word by word, and their drawings."""

from collections.abc import Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.analysis.doubts import Doubtful, doubts_in
from spacy_mbl.annotating.output_fields import output_fields
from spacy_mbl.corpus.writers.fields import TAG, Field
from spacy_mbl.corpus.writers.output_words import sentences_of, tokens_of_words
from spacy_mbl.doc.extensions.chunks import written_chunks
from spacy_mbl.doc.extensions.drawings import words_and_brackets
from spacy_mbl.doc.span_repair import TREES_KEY
from spacy_mbl.drawing.arcs import DrawnArc, draw_arcs
from spacy_mbl.drawing.spans import draw_chunks, draw_tree, reads_leftwards
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.taggers import HasDoubts, sets_no_xpos


def shown_fields(nlp: Language) -> list[Field]:
    """Return what a pipeline sets. Tags that are just the universal ones are shown once."""
    assigned = (nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names)
    has_tags = any("token.tag" in own for own in assigned) and not sets_no_xpos(nlp)
    return [field for field in output_fields(nlp, "jsonl") if field != TAG or has_tags]


def described(nlp: Language, doc: Doc) -> list[dict[str, Any]]:
    """Return each sentence with its words, and what it is `worth` to check it."""
    (sentences,), tokens = sentences_of([doc], shown_fields(nlp)), tokens_of_words(doc)
    doubts, found = doubts_in(doc, pipes_of(nlp, HasDoubts)), []
    for sentence in sentences:
        own, columns = tokens[sentence.part], dict[str, Sequence[Any]](sentence.columns)
        columns["space"], columns["start"] = sentence.gaps, [token.idx for token in own]
        columns["doubt"] = [round(doubts[token.i], 3) for token in own]
        if "head" in columns:
            columns["head"] = list(map(int, columns["head"]))
        rows = zip(*columns.values(), strict=True)
        found.append(
            {
                "words": [dict(zip(columns, row, strict=True)) for row in rows],
                "multiwords": [
                    [n, n + size, text] for n, (size, text) in sentence.multiwords.items()
                ],
                "worth": Doubtful.of(own, doubts).worth({}),
                "dir": "rtl" if reads_leftwards(columns["word"]) else "ltr",
            }
        )
    return found


def drawings(doc: Doc, words: Sequence[dict[str, Any]]) -> dict[str, str]:
    """Draw a Doc of one sentence, whose words are as `described` gives them."""
    forms = [word["word"] for word in words]
    tags, found = [word.get("upos") or word.get("tag", "") for word in words], {}
    if "head" in words[0]:
        arcs = [DrawnArc(w["head"] - 1 if w["head"] else n, w["dep"]) for n, w in enumerate(words)]
        found["Dependency tree"] = draw_arcs(forms, tags, arcs)
    for title, chunks in (("Chunks", written_chunks(doc)), ("Entities", doc.ents)):
        if chunks:
            found[title] = draw_chunks(*words_and_brackets(doc[:], chunks))
    if TREES_KEY in doc.spans:
        brackets = words_and_brackets(doc[:], doc.spans[TREES_KEY])[1]
        found["Brackets"] = draw_tree(forms, [token.tag_ or token.pos_ for token in doc], brackets)
    return found

"""The measures of the CoNLL 2018 shared task, on a corpus's running text."""

from collections.abc import Sequence
from itertools import groupby, repeat
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from spacy_mbl.doc.dependencies import word_arcs
from spacy_mbl.doc.multiwords import multiwords
from spacy_mbl.doc.segmentation import running_text, written_in
from spacy_mbl.doc.spacing import with_fewer_paragraphs
from spacy_mbl.doc.user_data import TREEBANK
from spacy_mbl.evaluation.alignment import PlacedWord, align_words, words_of
from spacy_mbl.evaluation.attachment import TREE_MEASURES, Trees, tree_counts
from spacy_mbl.pipeline.base.measures import prefixed, prf
from spacy_mbl.pipeline.base.taggers import sets_no_xpos

# The features that the task scores. A language's own are left out.
UNIVERSAL = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}
LAYERS = {"upos": "POS", "xpos": "TAG", "feats": "MORPH", "lemmas": "LEMMA"}
EVERY_SENTENCE = 0.95
UD_MEASURES = ("tokens", "sentences", "words", *LAYERS)


class Annotation(NamedTuple):
    """One side of the comparison: its words, their labels by measure, and its sentences."""

    words: list[PlacedWord]
    labels: dict[str, list[str]]
    sentences: set[tuple[int, int]]
    heads: list[int]  # among all its words, or -1


def paragraphs_of(gold: Sequence[Doc]) -> list[str]:
    """Return the raw text: sentences with a space between them, cut where the corpus marks a
    paragraph.

    Marks before nearly every sentence would give their ends away, and are passed over.
    """
    text = running_text(
        with_fewer_paragraphs(list(written_in(gold)), EVERY_SENTENCE), repeat(True)
    ).text
    return list(filter(str.strip, text.split("\n\n")))


def score_raw_text(nlp: Language, gold: Sequence[Doc]) -> dict[str, Any]:
    """Return precision, recall and F1 of each of UD_MEASURES, as UD's scorer gives for our
    CoNLL-U. Those of TREE_MEASURES follow if both sides have trees."""
    texts, limit = paragraphs_of(gold), nlp.max_length
    nlp.max_length = max(limit, *map(len, texts))
    try:
        docs = list(nlp.pipe(texts))
    finally:
        nlp.max_length = limit
    sentencizer = Sentencizer()
    docs = [doc if doc.has_annotation("SENT_START") else sentencizer(doc) for doc in docs]
    gold_has_xpos = any(doc.user_data.get(TREEBANK, {}).get("xpos", True) for doc in gold)
    wanted, found = (
        annotation_of(gold, xpos=gold_has_xpos),
        annotation_of(docs, xpos=not sets_no_xpos(nlp)),
    )

    pairs = list(align_words(wanted.words, found.words))
    counts = {"words": (len(pairs), len(found.words), len(wanted.words))}
    tokens = [{(word.start, word.end) for word in side.words} for side in (found, wanted)]
    for name, (ours, theirs) in {
        "tokens": tokens,
        "sentences": (found.sentences, wanted.sentences),
    }.items():
        counts[name] = (len(ours & theirs), len(ours), len(theirs))
    for name in LAYERS:
        right, given = wanted.labels[name], found.labels[name]
        # Any lemma will do where the corpus has none.
        n_right = sum(right[g] == given[p] or (name == "lemmas" and not right[g]) for g, p in pairs)
        counts[name] = (n_right, *counts["words"][1:])
    if all(max(side.heads, default=-1) >= 0 for side in (wanted, found)):
        counts |= tree_counts(
            Trees(wanted.heads, wanted.labels), Trees(found.heads, found.labels), pairs
        )
    return {
        key: value
        for name in filter(counts.__contains__, (*UD_MEASURES, *TREE_MEASURES))
        for key, value in prefixed(f"ud_{name}", prf(*counts[name])).items()
    }


def annotation_of(docs: Sequence[Doc], *, xpos: bool) -> Annotation:
    side = Annotation([], {name: [] for name in (*LAYERS, "relations")}, set(), [])
    for doc in docs:
        arcs, first = word_arcs(doc), len(side.words)
        side.heads.extend(head if head < 0 else first + head for head in arcs.heads)
        side.labels["relations"] += arcs.relations
        words = words_of(doc, side.words[-1].end if side.words else 0)
        side.words.extend(words)
        extra = {multiword.end - 1: multiword.extra for multiword in multiwords(doc)}
        for name, attr in LAYERS.items():
            strings = [str(doc.vocab.strings[key]) for key in doc.to_array(attr).tolist()]
            for word in words:
                label = (
                    extra[word.token].get(attr, [""] * word.extra)[word.extra - 1]
                    if word.extra
                    else strings[word.token]
                )
                side.labels[name].append("" if label == "_" else label)
        sentence_of = np.cumsum(doc.to_array("SENT_START") == 1).tolist()
        for _, group in groupby(((sentence_of[word.token], word) for word in words), itemgetter(0)):
            some = [word for _, word in group]
            side.sentences.add((some[0].start, some[-1].end))
    universal = {features: _universal(features) for features in set(side.labels["feats"])}
    side.labels["feats"] = list(map(universal.__getitem__, side.labels["feats"]))
    if not xpos:
        side.labels["xpos"] = [""] * len(side.words)
    return side


def _universal(features: str) -> str:
    return "|".join(
        sorted(pair for pair in features.split("|") if pair.partition("=")[0] in UNIVERSAL)
    )

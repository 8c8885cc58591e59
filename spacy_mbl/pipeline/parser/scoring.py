"""Scores for dependency trees, and their errors in the report."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar, NamedTuple

from spacy.language import Language
from spacy.scorer import Scorer as SpacyScorer
from spacy.tokens import Span, Token
from spacy.training import Example

from spacy_mbl.doc.dependencies import word_arcs
from spacy_mbl.doc.extensions.arcs import get_dep_confidence
from spacy_mbl.drawing.arcs import DrawnArc, draw_arcs
from spacy_mbl.drawing.tables import Table
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import (
    BY_DOC,
    MatchCounts,
    calibration_error,
    prefixed,
    share,
)
from spacy_mbl.pipeline.base.scoring import (
    N_KINDS,
    Errors,
    Prediction,
    Row,
    Scorer,
    Scores,
    table_by_label,
)
from spacy_mbl.pipeline.base.span_errors import MAX_DRAWN, N_DRAWN
from spacy_mbl.pipeline.base.word_errors import some_mistakes
from spacy_mbl.pipeline.parser.component import MemoryParser
from spacy_mbl.text.trees import UNKNOWN, universal_relation


class Judged(NamedTuple):
    """A gold word that has a head, with its token in the prediction, if that has one. Relations are
    without their subtypes."""

    gold: Token
    predicted: Token | None
    gold_head: int  # a token's number
    gold_relation: str
    relation: str
    has_head: bool

    @property
    def is_right(self) -> bool:
        return self.has_head and self.gold_relation in ("", self.relation)


class ArcScorer(Scorer):
    HEADLINES: ClassVar[Mapping[str, str]] = {"dep_las": "LAS", "dep_uas": "UAS"}

    def for_spacy(self, pipe: MemoryParser, examples: Sequence[Example]) -> Scores:
        def relation(token: Token, attr: str) -> str:
            return str(token.vocab.strings.as_string(getattr(token, attr))).lower()

        ignored = ("p", "punct")
        return SpacyScorer.score_deps(examples, "dep", getter=relation, ignore_labels=ignored)

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        """Score every word that has a gold head, punctuation included, as UD's scorer does."""
        if not any(prediction.predicted.has_annotation("DEP") for prediction in predictions):
            return {}
        by_doc, by_relation = list(map(judged_words, predictions)), MatchCounts()
        if not (words := [word for some in by_doc for word in some]):
            return {}
        for some in by_doc:
            by_relation.add(
                [(word.gold.i, True, word.gold_relation) for word in some],
                [(word.gold.i, word.has_head, word.relation) for word in some if word.predicted],
            )
        scores: dict[str, Any] = {"n": len(words), "las_per_type": by_relation.scores()["per_type"]}
        for key, name in (("uas", "has_head"), ("las", "is_right")):
            scores[key] = share([getattr(word, name) for word in words])
            scores[key + BY_DOC] = [
                (sum(getattr(w, name) for w in own), len(own)) for own in by_doc
            ]
        sure = [(get_dep_confidence(w.predicted), w.is_right) for w in words if w.predicted]
        if sure := [pair for pair in sure if pair[0] is not None]:
            scores["ece"] = calibration_error(*zip(*sure, strict=True))
        return prefixed("dep", scores)

    def rows(self, scores: Scores) -> Iterator[Row]:
        if "dep_las" in scores:
            yield Row("UAS", "dep_uas", scores["dep_n"])
            yield Row("LAS", "dep_las", scores["dep_n"])
        if "dep_ece" in scores:
            yield Row("  calibration error", "dep_ece")

    def tables(self, scores: Scores) -> Iterator[Table]:
        if "dep_las_per_type" in scores:
            yield table_by_label("Relation", scores["dep_las_per_type"])

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        if "dep_las" not in scores:
            return Errors()
        by_doc, by_kind = list(map(judged_words, predictions)), defaultdict(list)
        for word in (word for some in by_doc for word in some):
            if word.predicted is not None and not word.is_right:
                fault = f"taken for {word.relation}" if word.has_head else "with the wrong head"
                by_kind[f"{word.gold_relation or 'A word'} {fault}"].append(word.predicted)
        parser = next(reversed(pipes_of(nlp, MemoryParser)), None)
        mistakes = [
            (f"{kind} ({n:,})", some_mistakes(by_kind[kind], parser))
            for kind, n in Counter({k: len(v) for k, v in by_kind.items()}).most_common(N_KINDS)
        ]
        drawn = (pair for some in by_doc for pair in _wrong_trees(some))
        return Errors(
            mistakes=mistakes, drawn={"Wrong dependency trees": [*islice(drawn, N_DRAWN)]}
        )


def judged_words(prediction: Prediction) -> list[Judged]:
    """Return the gold words that have a head."""
    gold, ours = word_arcs(prediction.gold), word_arcs(prediction.predicted)
    first_words = {token: word for word, token in reversed(list(enumerate(ours.tokens)))}
    word_of = [first_words.get(-1 if place is None else place) for place in prediction.places]
    found = []
    for i, head, relation in zip(*gold, strict=True):
        if head == UNKNOWN:
            continue
        above, word = gold.tokens[head], word_of[i]
        wanted = universal_relation(relation, is_root=above == i)
        judged = Judged(prediction.gold[i], None, above, wanted, "", has_head=False)
        if word is not None:
            judged = judged._replace(
                predicted=prediction.predicted[ours.tokens[word]],
                relation=universal_relation(ours.relations[word], is_root=ours.heads[word] == word),
                has_head=ours.heads[word] == word_of[above],
            )
        found.append(judged)
    return found


def _wrong_trees(words: Sequence[Judged]) -> Iterator[dict[str, str]]:
    """Yield both drawings of each short sentence with an error, if its words were found."""
    by_token = {word.gold.i: word for word in words}
    if not words or not words[0].gold.doc.has_annotation("SENT_START"):
        return
    for sentence in words[0].gold.doc.sents:
        own = [by_token[token.i] for token in sentence if token.i in by_token]
        is_whole = len(own) == len(sentence) <= MAX_DRAWN and all(word.predicted for word in own)
        if is_whole and not all(word.is_right for word in own):
            yield _drawings(sentence, own)


def _drawings(sentence: Span, words: Sequence[Judged]) -> dict[str, str]:
    tokens = [word.predicted for word in words if word.predicted is not None]
    places, texts = {token.i: n for n, token in enumerate(tokens)}, [t.text for t in sentence]
    gold = [DrawnArc(w.gold_head - sentence.start, w.gold_relation, not w.is_right) for w in words]
    ours = [
        DrawnArc(places.get(token.head.i, n), word.relation, not word.is_right)
        for n, (token, word) in enumerate(zip(tokens, words, strict=True))
    ]
    return {
        "Gold": draw_arcs(texts, [token.pos_ or token.tag_ for token in sentence], gold),
        "Predicted": draw_arcs(texts, [token.pos_ or token.tag_ for token in tokens], ours),
    }

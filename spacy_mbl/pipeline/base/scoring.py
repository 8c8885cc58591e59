"""What `spacy train`, `evaluate` and `tune` ask of the scorer of a kind of annotation."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeAlias

from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.training import Example

from spacy_mbl.drawing.tables import Table, percent
from spacy_mbl.explanations.base import Explained

Scores: TypeAlias = Mapping[str, Any]
TokenPair: TypeAlias = tuple[Token, Token | None]

N_KINDS = 10  # of error, in a report


@dataclass(frozen=True)
class Prediction:
    """A gold Doc, and what a pipeline made of its text."""

    gold: Doc
    predicted: Doc
    places: Sequence[int | None]  # of each gold token in `predicted`, if it has that very token

    def pairs(self) -> Iterator[TokenPair]:
        """Yield each gold word, and the predicted token that is the same stretch of text."""
        for token, place in zip(self.gold, self.places, strict=True):
            if not token.is_space:
                yield token, None if place is None else self.predicted[place]


class Row(NamedTuple):
    """A line in the main table of scores."""

    title: str
    key: str
    n_items: int | None = None  # that the score is about
    is_count: bool = False  # as opposed to a fraction


@dataclass(frozen=True)
class Mistake:
    """A wrongly labelled word with the text on each side, and the model's explanation."""

    before: str
    word: str
    after: str
    why: Explained | None


@dataclass(frozen=True)
class Errors:
    """A scorer's part of the report. `drawn` has pairs of pictures, under each heading."""

    matrix: Mapping[str, Any] | None = None  # of confusions
    mistakes: Sequence[tuple[str, Sequence[Mistake]]] = ()  # some of each kind, after its heading
    drawn: Mapping[str, Sequence[Mapping[str, str]]] = field(default_factory=dict)


class Scorer:
    """Scores one kind of annotation, whichever component of a pipeline has set it."""

    # The titles of its main scores, by their keys. These get intervals, and compare models.
    HEADLINES: ClassVar[Mapping[str, str]] = {}
    SCORES_TAGS = False  # whether it has nothing to score when the corpus's own tags are used
    TUNED_WITH_GOLD_TAGS = True  # whether `tune` gives its component the corpus's own tags

    def for_spacy(self, pipe: Any, examples: Sequence[Example]) -> Scores:
        """Return a component's scores for `spacy train` and `nlp.evaluate`. Where spaCy has a
        measure it is spaCy's, so that ours compare with those of its own components."""
        raise NotImplementedError

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        """Return the scores for `evaluate`, or none if the pipeline or the corpus lacks this kind
        of annotation. A headline's tally stands under its key with BY_DOC after it."""
        raise NotImplementedError

    def to_tune(self, pipe: Any) -> Mapping[str, int]:
        """Return the keys of the scores that `tune` averages, with -1 for any that is an error."""
        return {next(iter(self.HEADLINES)): 1}

    def rows(self, scores: Scores) -> Iterable[Row]:
        """Return its lines of the main table."""
        return [Row(title, key) for key, title in self.HEADLINES.items() if key in scores]

    def tables(self, scores: Scores) -> Iterable[Table]:
        """Return any further tables."""
        return ()

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        """Return what the report shows of its errors."""
        return Errors()


def table_by_label(title: str, per_type: Scores) -> Table:
    rows = [
        [label, *(percent(row[key]) for key in "prf"), f"{row['n']:,}"]
        for label, row in per_type.items()
    ]
    return Table([title, "Precision", "Recall", "F1", "Gold"], rows)


def accuracy_rows(attr: str, scores: Scores) -> Iterator[Row]:
    """Yield the lines about a token attribute: its accuracy on all words, and on each kind."""
    name = attr.lower()
    if f"{name}_acc" in scores:
        yield Row(f"{attr} accuracy", f"{name}_acc", scores[f"{name}_n"])
    for kind in ("known", "unknown", "ambiguous"):
        if (n_words := scores.get(f"{name}_{kind}_n")) is not None:
            yield Row(f"  {kind} words", f"{name}_{kind}_acc", n_words)
    if scores.get(f"{name}_ece") is not None:
        yield Row("  calibration error", f"{name}_ece")

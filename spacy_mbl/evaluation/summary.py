"""Scores as tables of text, for the terminal and for the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from spacy_mbl.drawing.tables import Table, percent
from spacy_mbl.evaluation.attachment import TREE_MEASURES
from spacy_mbl.evaluation.scorers import headlines, scorers
from spacy_mbl.pipeline.base.scoring import Row

UD_TITLES = {
    "tokens": "Tokens",
    "sentences": "Sentences",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "Features",
    "lemmas": "Lemmas",
    **{name: name.upper() for name in TREE_MEASURES},
}


def tables(scores: Mapping[str, Any]) -> Iterator[Table]:
    lines = [row for scorer in scorers() for row in scorer.rows(scores)]
    if "token_f" in scores:
        lines.append(Row("Tokenization F1", "token_f"))
    rows = [
        [
            title,
            f"{scores[key]:,}" if is_count else percent(scores[key]),
            _interval(scores, key),
            "" if n_items is None else f"{n_items:,}",
        ]
        for title, key, n_items, is_count in lines
    ]
    rows.append(["Speed, words a second", f"{scores['speed']:,.0f}", "", ""])
    yield Table(["Measure", "Score", "95% interval", "Of"], rows)
    if "ud_words_f" in scores:
        rows = [
            [title, *(percent(scores[f"ud_{name}_{key}"]) for key in "prf")]
            for name, title in UD_TITLES.items()
            if f"ud_{name}_f" in scores
        ]
        yield Table(["CoNLL 2018, on running text", "Precision", "Recall", "F1"], rows)
    for scorer in scorers():
        yield from scorer.tables(scores)


def side_by_side(models: Mapping[str, Mapping[str, Any]]) -> Table:
    """Return a table of the headline measures of several models, or of cross-validations."""
    folded = any(key.endswith("_sd") for scores in models.values() for key in scores)
    rows = [
        [
            title,
            name,
            percent(scores[key]),
            percent(scores[f"{key}_sd"]) if folded else _interval(scores, key),
            "" if (p := scores.get(f"{key}_p_value")) is None else f"{p:.3f}",
        ][: 4 + (len(models) > 1)]
        for key, title in headlines().items()
        for name, scores in models.items()
        if key in scores
    ]
    spread = ["Mean", "Deviation"] if folded else ["Score", "95% interval"]
    return Table(
        ["Measure", "Model", *spread, "p, against the first"][: 4 + (len(models) > 1)], rows, 2
    )


def _interval(scores: Mapping[str, Any], key: str) -> str:
    if key == f"{scores.get('tag_attr', '').lower()}_acc":
        key = "tag_acc"
    return " to ".join(map(percent, scores.get(f"{key}_interval") or ()))

"""Scores as tables of text, for the terminal and for the report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from spacy_mbl.evaluation.statistics import HEADLINES

SPAN_MEASURES = {
    "p": "precision",
    "r": "recall",
    "tag_acc": "IOB2 tag accuracy",
    "iob1_acc": "IOB1 tag accuracy",
}
BRACKET_MEASURES = {
    "f": "Brackets F1, as evalb counts",
    "p": "  precision",
    "r": "  recall",
    "unlabelled_f": "  unlabelled F1",
    "all_f": "Brackets F1, with punctuation",
    "all_unlabelled_f": "  unlabelled F1",
    "sequence_acc": "Bracket sequences right",
    "exact": "Sentences right, unlabelled",
}
UD_TITLES = {
    "tokens": "Tokens",
    "sentences": "Sentences",
    "words": "Words",
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "Features",
    "lemmas": "Lemmas",
}


class Table(NamedTuple):
    """Cells of text under a header, ready to print."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    n_texts: int = 1  # the columns of text, before those of numbers


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:.2f}"


def tables(scores: Mapping[str, Any]) -> Iterator[Table]:
    rows = [
        [title, percent(scores[key]), _interval(scores, key), "" if n is None else f"{n:,}"]
        for title, key, n in _measures(scores)
    ]
    if "g2p_n" in scores:
        listed = f"{scores['g2p_listed_n']:,}"
        rows.append(["Words in the training lexicon", listed, "", f"{scores['g2p_n']:,}"])
    rows.append(["Speed, words a second", f"{scores['speed']:,.0f}", "", ""])
    yield Table(["Measure", "Score", "95% interval", "Of"], rows)
    if "ud_words_f" in scores:
        rows = [
            [title, *(percent(scores[f"ud_{name}_{key}"]) for key in "prf")]
            for name, title in UD_TITLES.items()
        ]
        yield Table(["CoNLL 2018, on running text", "Precision", "Recall", "F1"], rows)
    if "combiner_voters" in scores:
        rows = [
            [name, " ".join(voter["trusted_for"]), percent(voter["acc"])]
            for name, voter in scores["combiner_voters"].items()
        ]
        rows.append([f"Combined by {scores['combiner_method']}", "", percent(scores["tag_acc"])])
        rows.append(["Oracle: any voter right", "", percent(scores["combiner_oracle_acc"])])
        yield Table(["Voter", "Trusted most for", "Accuracy"], rows, 2)
    titles = {"tag": scores["tag_attr"]} if "tag_attr" in scores else {}
    titles |= {name: name.removeprefix("spans_") for name in _span_names(scores)}
    titles |= {"brackets": "brackets"} if scores.get("brackets_labelled") else {}
    for name, title in titles.items():
        rows = [
            [label, *(percent(row[key]) for key in "prf"), f"{row['n']:,}"]
            for label, row in scores[f"{name}_per_type"].items()
        ]
        yield Table([title, "Precision", "Recall", "F1", "Gold"], rows)


def side_by_side(models: Mapping[str, Mapping[str, Any]]) -> Table:
    """The headline measures of several models, or of cross-validations."""
    folded = any(key.endswith("_sd") for scores in models.values() for key in scores)
    rows = [
        [
            title,
            name,
            percent(scores[key]),
            percent(scores[f"{key}_sd"]) if folded else _interval(scores, key),
            "" if (p := scores.get(f"{key}_p_value")) is None else f"{p:.3f}",
        ][: 4 + (len(models) > 1)]
        for key, title in HEADLINES.items()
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


def _span_names(scores: Mapping[str, Any]) -> list[str]:
    return [key.removesuffix("_iob1_acc") for key in scores if key.endswith("_iob1_acc")]


def _measures(scores: Mapping[str, Any]) -> Iterator[tuple[str, str, int | None]]:
    """Each one's title, its key, and what it counts."""
    for attr in ("tag", "pos", "morph", "lemma"):
        if f"{attr}_acc" not in scores or (attr == "tag" and scores["tag_attr"] != "TAG"):
            continue
        yield f"{attr.upper()} accuracy", f"{attr}_acc", scores[f"{attr}_n"]
        for kind in ("known", "unknown", "ambiguous"):
            if (n := scores.get(f"{attr}_{kind}_n")) is not None:
                yield f"  {kind} words", f"{attr}_{kind}_acc", n
        if scores.get(f"{attr}_ece") is not None:
            yield "  calibration error", f"{attr}_ece", None
    for name in _span_names(scores):
        yield f"{name.removeprefix('spans_')} F1", f"{name}_f", scores[f"{name}_n"]
        for key, title in SPAN_MEASURES.items():
            yield f"  {title}", f"{name}_{key}", None
    for key, title in BRACKET_MEASURES.items():
        if f"brackets_{key}" in scores:
            n = scores[f"brackets_{key[:-1]}n"] if key.endswith("f") else None
            yield title, f"brackets_{key}", n
    if "g2p_n" in scores:
        for key, title in (("wer", "Word error rate"), ("per", "Phoneme error rate")):
            yield title, f"g2p_{key}", scores["g2p_n"]
            yield "  without stress", f"g2p_{key}_no_stress", None
            yield (
                "  unlisted words",
                f"g2p_{key}_unlisted",
                scores["g2p_n"] - scores["g2p_listed_n"],
            )
        yield "Letter accuracy of guesses", "g2p_letter_acc", None
    if "g2p_token_n" in scores:
        yield "Pronunciations right in context", "g2p_token_acc", scores["g2p_token_n"]
    if "token_f" in scores:
        yield "Tokenization F1", "token_f", None

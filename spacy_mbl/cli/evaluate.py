"""`python -m spacy_mbl evaluate`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_mbl.cli import common

SENTENCES_PER_DOC = 10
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


def evaluate(
    model: common.Model,
    data: Annotated[Path, typer.Argument(help="An annotated file, or a folder of them.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write the scores as JSON.")
    ] = None,
    raw: Annotated[
        bool, typer.Option("--raw", help="Start from raw text, not gold tokens and sentences.")
    ] = False,
    gold_tags: Annotated[
        bool, typer.Option("--gold-tags", help="Use the data's tags in place of a tagger's.")
    ] = False,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Score whatever the model predicts and the data holds."""
    # These need the kernels, which --help can do without.
    from spacy_mbl.corpus.formats import read_docs
    from spacy_mbl.evaluation.scores import score_pipeline

    nlp = common.load_pipeline(model, code)
    gold = read_docs(
        nlp.vocab,
        data,
        format=format,
        encoding=encoding,
        columns=common.parse_columns(column),
        sentences_per_doc=SENTENCES_PER_DOC,
    )
    scores = score_pipeline(nlp, list(gold), raw=raw, gold_tags=gold_tags)
    common.print_table(["Measure", "Score", "Of"], _summary(scores))
    if "combiner_voters" in scores:
        _print_voters(scores)
    if "tag_per_type" in scores:
        _print_per_type(scores["tag_attr"], scores["tag_per_type"])
    for name in _span_names(scores):
        _print_per_type(name.removeprefix("spans_"), scores[f"{name}_per_type"])
    if scores.get("brackets_labelled"):
        _print_per_type("brackets", scores["brackets_per_type"])
    if output is not None:
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(json.dumps(scores, indent=2, ensure_ascii=False) + "\n", "utf-8")


def _percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:.2f}"


def _span_names(scores: dict[str, Any]) -> list[str]:
    return [key.removesuffix("_iob1_acc") for key in scores if key.endswith("_iob1_acc")]


def _summary(scores: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    for attr in ("tag", "pos", "morph"):
        if f"{attr}_acc" not in scores or (attr == "tag" and scores["tag_attr"] != "TAG"):
            continue
        yield (
            f"{attr.upper()} accuracy",
            _percent(scores[f"{attr}_acc"]),
            f"{scores[f'{attr}_n']:,}",
        )
        for kind in ("known", "unknown", "ambiguous"):
            if (n := scores.get(f"{attr}_{kind}_n")) is not None:
                yield f"  {kind} words", _percent(scores[f"{attr}_{kind}_acc"]), f"{n:,}"
        if (error := scores.get(f"{attr}_ece")) is not None:
            yield "  calibration error", f"{error:.4f}", ""
    for name in _span_names(scores):
        yield (
            f"{name.removeprefix('spans_')} F1",
            _percent(scores[f"{name}_f"]),
            f"{scores[f'{name}_n']:,}",
        )
        for key, title in SPAN_MEASURES.items():
            yield f"  {title}", _percent(scores[f"{name}_{key}"]), ""
    for key, title in BRACKET_MEASURES.items():
        if f"brackets_{key}" in scores:
            n = scores.get(f"brackets_{key[:-1]}n") if key.endswith("f") else None
            yield title, _percent(scores[f"brackets_{key}"]), "" if n is None else f"{n:,}"
    if "g2p_n" in scores:
        n, listed = scores["g2p_n"], scores["g2p_listed_n"]
        for key, title in (("wer", "Word error rate"), ("per", "Phoneme error rate")):
            yield title, _percent(scores[f"g2p_{key}"]), f"{n:,}"
            yield "  without stress", _percent(scores[f"g2p_{key}_no_stress"]), ""
            yield "  unlisted words", _percent(scores[f"g2p_{key}_unlisted"]), f"{n - listed:,}"
        yield "Letter accuracy of guesses", _percent(scores["g2p_letter_acc"]), ""
        yield "Words in the training lexicon", f"{listed:,}", f"{n:,}"
    if "token_f" in scores:
        yield "Tokenization F1", _percent(scores["token_f"]), ""
    yield "Speed, words a second", f"{scores['speed']:,.0f}", ""


def _print_per_type(title: str, per_type: dict[str, dict[str, float]]) -> None:
    rows = [
        [label, *(_percent(row[key]) for key in "prf"), f"{row['n']:,}"]
        for label, row in per_type.items()
    ]
    common.print_table([title, "Precision", "Recall", "F1", "Gold"], rows)


def _print_voters(scores: dict[str, Any]) -> None:
    rows = [
        [name, " ".join(voter["trusted_for"]), _percent(voter["acc"])]
        for name, voter in scores["combiner_voters"].items()
    ]
    rows.append([f"Combined by {scores['combiner_method']}", "", _percent(scores["tag_acc"])])
    rows.append(["Oracle: any voter right", "", _percent(scores["combiner_oracle_acc"])])
    common.print_table(["Voter", "Trusted most for", "Accuracy"], rows, n_texts=2)

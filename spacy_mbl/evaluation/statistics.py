"""How far a score could be off, and whether two models differ. The units are Docs."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from spacy.language import Language

from spacy_mbl.core.arrays import Doubles
from spacy_mbl.evaluation.chunking import chunk_pairs, matches
from spacy_mbl.evaluation.prediction import Prediction
from spacy_mbl.pipeline.brackets import MemoryBrackets
from spacy_mbl.pipeline.chunker import MemoryChunker
from spacy_mbl.pipeline.details import label_of
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.parseval import parseval
from spacy_mbl.pipeline.phonemes import answer_of, read_listing
from spacy_mbl.pipeline.trees import KEY
from spacy_mbl.tasks.g2p.scoring import error_rates

Tally: TypeAlias = Doubles  # a row per Doc: a numerator and a denominator

HEADLINES = {
    "tag_acc": "Tag accuracy",
    "spans_chunks_f": "Chunks F1",
    "ents_f": "Entities F1",
    "brackets_f": "Brackets F1",
    "g2p_wer": "Word error rate",
}
RESAMPLES = 2000


def tallies(
    nlp: Language, predictions: Sequence[Prediction], scores: dict[str, Any]
) -> dict[str, Tally]:
    """Each headline measure among the scores, as a ratio of sums over Docs."""
    rows: dict[str, list[tuple[float, float]]] = {key: [] for key in HEADLINES if key in scores}
    for prediction in predictions:
        for key, some in rows.items():
            some.append(_tally(key, nlp, prediction, scores))
    return {key: np.array(some, np.float64) for key, some in rows.items()}


def _tally(
    key: str, nlp: Language, prediction: Prediction, scores: dict[str, Any]
) -> tuple[float, float]:
    if key == "tag_acc":
        attr = scores["tag_attr"]
        pairs = [(label_of(a, attr), b and label_of(b, attr)) for a, b in prediction.pairs()]
        return sum(a == b for a, b in pairs if a), sum(bool(a) for a, _ in pairs)
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, MemoryChunker) and key == f"{pipe.score_name}_f":
            for _, wanted, found in chunk_pairs(pipe, [prediction]):
                return 2 * len(matches(prediction, wanted, found)), len(wanted) + len(found)
        elif (
            isinstance(pipe, MemoryBrackets)
            and key == "brackets_f"
            and KEY in prediction.gold.spans
        ):
            some = parseval([(prediction.gold, prediction.predicted)], labelled=pipe.task.labelled)
            return some["f"] * (total := some["n"] + some["n_predicted"]), total
        elif isinstance(pipe, MemoryG2P) and key == "g2p_wer":
            gold = read_listing([prediction.gold])
            said = {token.text: answer_of(token)[1] for token in prediction.predicted}
            guesses = [said[word][0][0] if said.get(word) else "" for word in gold]
            wer, _ = error_rates(guesses, list(gold.values()), stress=pipe.stress)
            return (wer or 0) * len(gold), len(gold)
    return 0, 0


def _ratio(tally: Tally, rows: NDArray[Any], axis: int) -> Doubles:
    numerator, denominator = (column[rows.astype(np.intp)].sum(axis) for column in tally.T)
    return np.asarray(numerator / denominator.clip(1))


def interval(tally: Tally) -> tuple[float, float] | None:
    """The bootstrap's 95% interval. One Doc gives none."""
    from scipy.stats import bootstrap

    if len(rows := np.flatnonzero(tally[:, 1])) < 2:
        return None
    low, high = bootstrap(
        (rows,),
        lambda some, axis: _ratio(tally, some, axis),
        n_resamples=RESAMPLES,
        batch=50,
        method="percentile",
        random_state=0,
    ).confidence_interval
    return float(low), float(high)


def p_value(one: Tally, other: Tally) -> float | None:
    """Of a two-sided test that swaps the two models' results Doc by Doc."""
    from scipy.stats import permutation_test

    if len(one) < 2:
        return None
    both, rows = np.concatenate([one, other]), np.arange(len(one))
    result = permutation_test(
        (rows, rows + len(one)),
        lambda a, b, axis: _ratio(both, a, axis) - _ratio(both, b, axis),
        permutation_type="samples",
        n_resamples=RESAMPLES,
        batch=50,
        random_state=0,
    )
    return float(result.pvalue)

"""Scores for pronunciations."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from spacy.language import Language

from spacy_mbl.evaluation.prediction import Prediction
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.phonemes import read_listing
from spacy_mbl.tasks.g2p.converter import MAX_WORD, UNRELIABLE, Converter, by_spelling
from spacy_mbl.tasks.g2p.scoring import error_rates
from spacy_mbl.tasks.g2p.writing import without_stress


def score_g2p(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    pipe = next((pipe for _, pipe in nlp.pipeline if isinstance(pipe, MemoryG2P)), None)
    listed = by_spelling(read_listing(prediction.gold for prediction in predictions))
    if pipe is None or not listed:
        return {}
    gold = {word: variants.split("\t") for word, variants in listed.items()}
    answers = pipe.convert(list(gold), n_best=1)
    found = [scored[0][0] if scored else "" for _, scored in answers]
    unlisted = [source not in pipe.task.listed for source, _ in answers]
    variants = list(gold.values())
    rates = {
        "": error_rates(found, variants, stress=pipe.stress),
        "_no_stress": error_rates(found, variants, stress=False),
        "_unlisted": error_rates(
            [*compress(found, unlisted)], [*compress(variants, unlisted)], stress=pipe.stress
        ),
    }
    return {
        **{f"g2p_wer{kind}": wer for kind, (wer, _) in rates.items()},
        **{f"g2p_per{kind}": per for kind, (_, per) in rates.items()},
        "g2p_letter_acc": _letter_accuracy(pipe.task, gold, stress=pipe.stress),
        "g2p_n": len(gold),
        "g2p_listed_n": unlisted.count(False),
        "g2p_unreliable_n": sum(source == UNRELIABLE for source, _ in answers),
    }


def _letter_accuracy(converter: Converter, gold: dict[str, list[str]], *, stress: bool) -> float:
    """The paper's measure, of guesses. A word that cannot be aligned has all its letters wrong."""
    words = [word for word in gold if len(word) <= MAX_WORD]
    entries = [(word, variant) for word in words for variant in gold[word]]
    fits, wanted = converter.guesser.aligner.align(entries)
    found = converter.labels_of(words)
    if not stress:
        wanted, found = [*map(without_stress, wanted)], [*map(without_stress, found)]
    wanted_labels, found_labels = iter(wanted), iter(found)
    guesses = {word: [next(found_labels) for _ in word] for word in words}
    right: dict[str, int] = {}
    for word, _ in compress(entries, fits):
        matches = sum(label == next(wanted_labels) for label in guesses[word])
        right[word] = max(right.get(word, 0), matches)
    return sum(right.values()) / sum(map(len, gold))

"""Scores for pronunciations: the error rates of words and of phonemes, and letter accuracy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, islice
from operator import itemgetter
from typing import Any, ClassVar

from rapidfuzz.distance import Levenshtein
from spacy.language import Language
from spacy.training import Example

from spacy_mbl.doc.extensions.phonemes import answers_in, phonemes_in
from spacy_mbl.doc.pronunciation_entries import marks_in, read_listing
from spacy_mbl.pipeline.base.component import pipes_of
from spacy_mbl.pipeline.base.measures import BY_DOC, Tally, prefixed, share
from spacy_mbl.pipeline.base.scoring import (
    N_KINDS,
    Errors,
    Mistake,
    Prediction,
    Row,
    Scorer,
    Scores,
)
from spacy_mbl.pipeline.g2p.component import MemoryG2P
from spacy_mbl.tasks.g2p.converter import MAX_WORD, Converter, by_spelling
from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.tasks.g2p.writing import UNRELIABLE, Answer, best_of, spell


class PronunciationScorer(Scorer):
    HEADLINES: ClassVar[Mapping[str, str]] = {
        "g2p_wer": "Word error rate",
        "g2p_token_acc": "Pronunciations in context",
    }
    TUNED_WITH_GOLD_TAGS = False

    def for_spacy(self, pipe: MemoryG2P, examples: Sequence[Example]) -> Scores:
        gold = read_listing(example.reference for example in examples)
        found = list(map(best_of, pipe.convert(list(gold))))
        wer, per = error_rates(phoneme_errors(found, gold.values(), stress=pipe.stress))
        return {"g2p_acc": None if wer is None else 1 - wer, "g2p_wer": wer, "g2p_per": per}

    def scores(self, nlp: Language, predictions: Sequence[Prediction]) -> Scores:
        return score_g2p(nlp, predictions)

    def to_tune(self, pipe: MemoryG2P) -> Mapping[str, int]:
        return {"g2p_wer": -1}

    def rows(self, scores: Scores) -> Iterator[Row]:
        if (n_words := scores.get("g2p_n")) is None:
            return
        for key, title in (("wer", "Word error rate"), ("per", "Phoneme error rate")):
            yield Row(title, f"g2p_{key}", n_words)
            yield Row("  without stress", f"g2p_{key}_no_stress")
            yield Row("  unlisted words", f"g2p_{key}_unlisted", n_words - scores["g2p_listed_n"])
        yield Row("Letter accuracy of guesses", "g2p_letter_acc")
        if "g2p_token_n" in scores:
            yield Row("Pronunciations right in context", "g2p_token_acc", scores["g2p_token_n"])
        yield Row("Words in the training lexicon", "g2p_listed_n", n_words, is_count=True)

    def errors(self, nlp: Language, predictions: Sequence[Prediction], scores: Scores) -> Errors:
        return Errors(mistakes=list(islice(_wrong_sounds(nlp, predictions), N_KINDS)))


def score_g2p(nlp: Language, predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Score the pronunciations. Words that differ only in case or in how accents are encoded count
    as one."""
    listed = by_spelling(read_listing(prediction.gold for prediction in predictions))
    if not (pipes := pipes_of(nlp, MemoryG2P)) or not listed:
        return {}
    pipe, gold = pipes[0], {word: variants.split("\t") for word, variants in listed.items()}
    answers = _answers(pipe, list(gold), predictions)
    found, variants = list(map(best_of, answers)), list(gold.values())
    errors = phoneme_errors(found, variants, stress=pipe.stress)
    unlisted = [source not in pipe.task.converter.listed for source, _ in answers]
    kinds = {
        "": errors,
        "_no_stress": phoneme_errors(found, variants, stress=False),
        "_unlisted": list(compress(errors, unlisted)),
    }
    scores: dict[str, Any] = {}
    for kind, some in kinds.items():
        scores[f"wer{kind}"], scores[f"per{kind}"] = error_rates(some)
    wrong = {word: edits > 0 for word, (edits, _) in zip(gold, errors, strict=True)}
    by_doc = [by_spelling(read_listing([prediction.gold])) for prediction in predictions]
    scores |= {
        f"wer{BY_DOC}": [(sum(wrong[word] for word in words), len(words)) for words in by_doc],
        "letter_acc": _letter_accuracy(pipe.task.converter, gold, stress=pipe.stress),
        "n": len(gold),
        "listed_n": unlisted.count(False),
        "unreliable_n": sum(source == UNRELIABLE for source, _ in answers),
    }
    by_doc_tokens = [_marked_tokens(p, stress=pipe.stress) for p in predictions]
    if right := list(chain(*by_doc_tokens)):
        scores |= {"token_acc": share(right), "token_n": len(right)}
        scores[f"token_acc{BY_DOC}"] = [(sum(some), len(some)) for some in by_doc_tokens]
    return prefixed("g2p", scores)


def _marked_tokens(prediction: Prediction, *, stress: bool) -> list[bool]:
    """Return whether each token that has phonemes in a sentence got those."""
    marks = marks_in(prediction.gold)
    said = phonemes_in(prediction.predicted) if marks else []
    found = ["" if (place := prediction.places[i]) is None else said[place] for i in marks]
    return [not edits for edits, _ in phoneme_errors(found, zip(marks.values()), stress=stress)]


def phoneme_errors(found: Sequence[str], gold: Iterable[Sequence[str]], *, stress: bool) -> Tally:
    """Return each pronunciation's edits from its word's closest variant, and that variant's
    length."""

    def split(pronunciation: str) -> list[str]:
        return (pronunciation if stress else without_stress(pronunciation)).split()

    errors = []
    for guess, variants in zip(map(split, found), gold, strict=True):
        pairs = [(Levenshtein.distance(guess, right), len(right)) for right in map(split, variants)]
        errors.append(min(pairs, key=itemgetter(0)))
    return errors


def error_rates(errors: Tally) -> tuple[float | None, float | None]:
    """Return the error rates of words and of phonemes. They are None for no words."""
    if not errors:
        return None, None
    edits, lengths = zip(*errors, strict=True)
    return share([n > 0 for n in edits]), sum(edits) / max(sum(lengths), 1)


def _answers(
    pipe: MemoryG2P, spellings: Sequence[str], predictions: Sequence[Prediction]
) -> list[Answer]:
    """Return the answers that the pipeline gave. A word that its tokenizer cut up is converted
    now."""
    given: dict[str, Answer] = {}
    # A search for several pronunciations is wider, and may find another best one.
    if pipe.n_best == 1:
        for prediction in predictions:
            record = answers_in(prediction.predicted)
            given |= zip(spell(record), record.values(), strict=True)
    missing = [spelling for spelling in spellings if spelling not in given]
    given |= zip(missing, pipe.convert(missing, n_best=1), strict=True)
    return [given[spelling] for spelling in spellings]


def _letter_accuracy(converter: Converter, gold: dict[str, list[str]], *, stress: bool) -> float:
    """Return the paper's measure, of guesses. A word that cannot be aligned has all its letters
    wrong."""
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


def _wrong_sounds(
    nlp: Language, predictions: Sequence[Prediction]
) -> Iterator[tuple[str, list[Mistake]]]:
    for pipe in pipes_of(nlp, MemoryG2P):
        for prediction in predictions[:: max(len(predictions) // (4 * N_KINDS), 1)]:
            gold = read_listing([prediction.gold])
            for token in (token for token in prediction.predicted if token.text in gold):
                said, right = " ".join(token._.phonemes), gold[token.text]
                if phoneme_errors([said], [right], stress=pipe.stress)[0][0]:
                    why = pipe.explain(token.doc, token.i)
                    yield f"{right[0]} said as {said}", [Mistake("", token.text, "", why)]
                    break

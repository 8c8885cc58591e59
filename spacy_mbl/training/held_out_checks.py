"""Saying how each learner did on held-out text, and what may be wrong where it did badly."""

import warnings

from spacy.language import Language

from spacy_mbl.io.progress import Progress
from spacy_mbl.learners.held_out import HeldOutScore
from spacy_mbl.pipeline.base.life_cycle import learners_of

LEAST_GAIN = 0.1  # the share of the baseline's errors that learning must save
GOOD = 0.9  # with such a score, a corpus is large enough
OTHER_CAUSE = (
    "The wrong column may have been read, its labels may be out of step with its words, or its "
    "files may label in different ways."
)


class TrainingWarning(UserWarning):
    """A learner has been trained, but is unlikely to be of use."""


def check_training(nlp: Language, report: Progress) -> None:
    """Report the held-out scores of a pipeline that has just been trained, and warn of bad ones."""
    for learner in learners_of(nlp):
        name, scores = learner.name, learner.task.held_out
        shown = [
            f"{one.measure} {one.score:.1%} of {one.n_cases:,}" for one in scores if one.n_cases
        ]
        report(f"{name}, held out: {', '.join(shown) or 'no score; evaluate --folds gives one'}")
        for problem in filter(None, map(problem_with, scores)):
            warnings.warn(f"{name}: {problem}", TrainingWarning, stacklevel=2)


def problem_with(held_out: HeldOutScore) -> str | None:
    """Return what is wrong with a score and its likely cause, if anything is."""
    measure, score, n_cases, baseline, enough, cause, floor = held_out
    if score >= GOOD and score > baseline:
        return None
    if n_cases < enough:
        return f"the corpus is too small to teach {measure} well. It has only {n_cases:,}."
    if score < floor:
        outcome = f"its held-out score for {measure} is only {score:.0%}"
    elif score - baseline < LEAST_GAIN * (1 - baseline) or baseline == 1:
        outcome = f"its {measure} are hardly better than always giving the commonest"
    else:
        return None
    return f"{outcome}. {cause or OTHER_CAUSE}"

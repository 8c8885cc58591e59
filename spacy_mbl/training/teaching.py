"""Lessons for a whole pipeline: giving them, listing them by sentence, and taking them back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.doc.batch import gold_tokens
from spacy_mbl.doc.spacing import has_real_spacing
from spacy_mbl.doc.word_corpus import treebank_records
from spacy_mbl.pipeline.base.life_cycle import Trainable, learners_of
from spacy_mbl.pipeline.lessons.lesson import Lesson


class Learned(NamedTuple):
    """What one learner took from some Docs."""

    name: str
    n_words: int
    new_labels: dict[str, list[str]]  # by their kind

    def warnings(self) -> Iterator[str]:
        for kind, labels in self.new_labels.items():
            listed = ", ".join(map(repr, labels))
            subject = f"{kind} {listed} is" if len(labels) == 1 else f"{kind}s {listed} are"
            yield f"The {subject} new to {self.name}."


def teach(
    nlp: Language, docs: Sequence[Doc], only: str | None = None, texts: Sequence[Doc] = ()
) -> Iterator[Learned]:
    """Give each learner, or `only` one, the Docs that have its labels. A tokenizer takes the
    `texts`, or else the Docs if they have real spacing."""
    for learner in learners_of(nlp):
        if only not in (None, learner.name):
            continue
        if learner is nlp.tokenizer:
            is_text = only or has_real_spacing(docs) or any(treebank_records(docs))
            some = seen = texts or (docs if is_text else ())
        else:
            # It learns with the tags that it will get, from a tagger that has just learned.
            some, later = learner.select(docs), nlp.pipe_names[nlp.pipe_names.index(learner.name) :]
            seen = list(nlp.pipe(map(gold_tokens, some), disable=later))
        if some:
            new_labels = learner.learn(map(Example, seen, some))
            yield Learned(learner.name, sum(map(len, some)), new_labels)


@dataclass
class Taught:
    """The lessons of some learners on one sentence."""

    lessons: list[tuple[Trainable[Any], Lesson]] = field(default_factory=list)

    @property
    def first(self) -> Lesson:
        return self.lessons[0][1]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(learner.name for learner, _ in self.lessons))


def lessons_of(nlp: Language, only: str | None = None) -> list[Taught]:
    """Return a pipeline's lessons by sentence, with those that cannot be taken back first."""
    found, by_key = [], dict[Any, Taught]()
    every = [
        (learner, lesson)
        for learner in learners_of(nlp)
        if only in (None, learner.name)
        for lesson in learner.lessons
    ]
    for learner, lesson in every:
        keys = [(lesson.can_forget, *key) for key in lesson.keys]
        if (taught := next(filter(None, map(by_key.get, keys)), None)) is None:
            found.append(taught := Taught())
        taught.lessons.append((learner, lesson))
        by_key.update(dict.fromkeys(keys, taught))
    return sorted(found, key=lambda taught: taught.first.can_forget)


def forget(sentences: Iterable[Taught]) -> None:
    by_learner = defaultdict(list)
    for taught in sentences:
        for learner, lesson in taught.lessons:
            by_learner[learner].append(lesson)
    for learner, lessons in by_learner.items():
        learner.forget(lessons)

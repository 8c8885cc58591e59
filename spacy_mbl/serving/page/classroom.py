"""Teaching a served model: every change is in the journal before it is made, and until *Save*."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from spacy_mbl.corpus.sentence import make_doc
from spacy_mbl.io.atomic import flush_folder
from spacy_mbl.pipeline.base.life_cycle import learners_of
from spacy_mbl.pipeline.base.loading import save_pipeline
from spacy_mbl.pipeline.base.taggers import sets_no_xpos
from spacy_mbl.serving.models import Served
from spacy_mbl.serving.page.drafts import Draft, written_doc
from spacy_mbl.serving.page.journal import Journal
from spacy_mbl.serving.schemas import Body, ConflictError
from spacy_mbl.training.teaching import forget, lessons_of, teach


class Change(Body):
    """The texts of the lessons to take back, and then the sentences to learn."""

    forget: Sequence[str] = ()
    learn: Sequence[Draft] = ()


class Classroom:
    """A model that takes lessons, and that is saved in the folder `home`."""

    def __init__(self, model: Served, home: Path) -> None:
        self.nlp, self.home = model.nlp, home.resolve()
        if not learners_of(self.nlp):
            raise ValueError(f"{model.name} has no component of spacy-mbl, so it cannot be taught.")
        self.home.parent.mkdir(parents=True, exist_ok=True)
        self.journal = Journal(self.home.with_name(f"{self.home.name}.lessons.jsonl"))
        self._on_disk = self._stamps()
        for line, change in self.journal.changes():
            try:
                self._make(Change.model_validate(change))
            except ValueError as error:
                self.journal.close()
                raise self.journal.error(line, error) from None
        self._get_ready()

    @property
    def revision(self) -> str:
        """It differs whenever the lessons do, and outlasts a restart."""
        digest = hashlib.sha256()
        for lesson in (lesson for own in learners_of(self.nlp) for lesson in own.lessons):
            digest.update(lesson.text.encode() + (lesson.to_state()["example"] or b""))
        return digest.hexdigest()[:16]

    @property
    def is_saved(self) -> bool:
        return not self.journal.size and self.home.exists()

    def change(self, change: Change, revision: str) -> list[str]:
        """Make a change, and return any warnings. `revision` is the one that its page last saw."""
        self._check(revision)
        self._docs(change.learn)  # so that a bad draft shows before it is written
        size, before = self.journal.size, [(own, own.book()) for own in learners_of(self.nlp)]
        self.journal.add(change.model_dump(exclude_defaults=True))
        try:
            return self._make(change)
        except Exception:
            self.journal.cut_to(size)
            for learner, book in before:
                learner.go_back_to(book)
            raise
        finally:
            self._get_ready()

    def save(self, revision: str) -> None:
        self._check(revision)
        if self._stamps() != self._on_disk:
            raise ValueError(
                f"Something else has changed {self.home.name} since the server started, so it was "
                "not saved. Start the server again: it will add your lessons to what is there."
            )
        save_pipeline(self.nlp, self.home)
        flush_folder(self.home.parent)
        self._on_disk = self._stamps()
        self.journal.cut_to(0)  # after a kill just before this, making them again does no harm

    def _check(self, revision: str) -> None:
        if revision != self.revision:
            raise ConflictError("The lessons have been changed in another tab.")

    def _make(self, change: Change) -> list[str]:
        taught = (one for one in lessons_of(self.nlp) if one.first.can_forget)
        forget([one for one in taught if one.first.text in change.forget])
        if not change.learn:
            return []
        labelled, written = self._docs(change.learn)
        learners = list(teach(self.nlp, labelled, texts=written))
        return [warning for learned in learners for warning in learned.warnings()]

    def _docs(self, drafts: Sequence[Draft]) -> tuple[list[Doc], list[Doc]]:
        """Return a Doc for each sentence, and one for the tokenizer that has them all."""
        vocab, has_xpos = self.nlp.vocab, not sets_no_xpos(self.nlp)
        labelled = [make_doc(vocab, [draft.sentence(has_xpos=has_xpos)]) for draft in drafts]
        return labelled, [written_doc(vocab, drafts)] if drafts else []

    def _get_ready(self) -> None:
        for learner in learners_of(self.nlp):
            learner.expect_lessons()

    def _stamps(self) -> dict[Path, Any]:
        files = filter(Path.is_file, self.home.rglob("*"))
        return {file: (file.stat().st_size, file.stat().st_mtime_ns) for file in files}

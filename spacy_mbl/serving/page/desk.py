"""What a worker holds: the models, and for the first any training corpus and its lessons."""

from collections.abc import Sequence
from pathlib import Path

from spacy_mbl.analysis.training_corpus import TrainingCorpus
from spacy_mbl.arrays.threads import n_cores, using_threads
from spacy_mbl.io.progress import to_stderr
from spacy_mbl.serving.models import Models
from spacy_mbl.serving.page.classroom import Classroom


class Desk(Models):
    """With a `home`, the first model takes lessons and is saved there."""

    def __init__(
        self,
        given: Sequence[tuple[str, str]],
        code: Path | None,
        corpus: Path | None,
        home: Path | None,
    ) -> None:
        if home is not None and (home / "config.cfg").exists():  # it may be saved since the start
            given = [(str(home), str(home)), *given[1:]]
        super().__init__(given, code)
        first = self.served[0]
        with using_threads(n_cores()):
            self.classroom = None if home is None else Classroom(first, home)
            if corpus is not None:
                to_stderr(f"training again on {corpus}, to find the cases")
            self.corpus = None if corpus is None else TrainingCorpus(first.nlp, corpus)

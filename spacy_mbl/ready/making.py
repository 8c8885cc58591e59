"""Making a language's model: fetching its treebank, training, scoring and recording."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock, Timeout

from spacy_mbl.corpus.public.fetching import Fetched, fetch
from spacy_mbl.corpus.public.treebanks import Release
from spacy_mbl.evaluation.summary import UD_TITLES
from spacy_mbl.io.atomic import new_folder
from spacy_mbl.io.progress import to_stderr
from spacy_mbl.pipeline.base.loading import write_pipeline
from spacy_mbl.ready import excerpts
from spacy_mbl.ready.cache import cached_model, model_folder
from spacy_mbl.training.provenance import record_scores, record_sources, score_from_text
from spacy_mbl.training.recipe import Recipe, train_pipeline

SHOWN_SCORES = ("words", "sentences", "upos", "feats", "lemmas", "las")


def make_model(releases: Sequence[Release], *, whole: bool) -> Path:
    """Make the model of the first release that has a training file, and return its folder."""
    with _alone_with(releases[0]):
        for release in releases:
            corpus = fetch(str(release))
            if corpus.file("train"):
                break
        else:
            raise ValueError(f"{corpus.name} has no training file, so it gives no model.")
        if (made := cached_model([release], whole=whole)) is not None:  # while this one waited
            return made
        to_stderr(f"Making a model, which later calls will load. {corpus.credit.shown()}")
        folder = model_folder(release)
        with new_folder(folder) as fresh, TemporaryDirectory(dir=fresh) as scratch:
            _train(corpus, fresh, Path(scratch), whole=whole)
    to_stderr(f"Saved {folder}.")
    return folder


@contextmanager
def _alone_with(release: Release) -> Iterator[None]:
    """Wait until no other process or thread is making a treebank's model."""
    models = model_folder(release).parent
    models.mkdir(parents=True, exist_ok=True)
    lock = FileLock(models / f".{release.treebank}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        to_stderr(f"Another process is making the model of {release}. Waiting for it.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _train(corpus: Fetched, folder: Path, scratch: Path, *, whole: bool) -> None:
    name, training_file = corpus.name, corpus.require("train")
    train = excerpts.excerpt(training_file, inf if whole else excerpts.TRAINING_WORK, scratch)
    if train.n_words < train.of_words:
        to_stderr(
            f"Training on {train.n_words:,} of its {train.of_words:,} words, which takes about two "
            f"minutes and 2 GB. For all of them, use spacy_mbl.load({name!r}, whole=True) or "
            f"`python -m spacy_mbl languages {name} --whole`."
        )
    # A learned tokenizer needs no package, so the model is the same on every machine.
    public = {train.path: (name, "train")}
    recipe = Recipe([train.path], corpus.credit.lang, tokenizer="learned", public=public)
    trained = train_pipeline(recipe, to_stderr)
    record_sources(trained, [corpus])
    meta = trained.nlp.meta
    record = meta["treebank"]
    record |= {"words": train.of_words, "words_learned": train.n_words}
    meta["name"] = f"ud_{record['name']}".lower().replace("-", "_")
    meta["description"] = f"Trained by spacy-mbl on {corpus.credit.name}."
    test_file = corpus.file("test")
    test = test_file and excerpts.excerpt(test_file, inf if whole else excerpts.TEST_WORK, scratch)
    record["test_words"] = test.n_words if test else 0
    write_pipeline(trained.nlp, folder, trained.files)
    if test:
        record_scores(folder, scores := score_from_text(trained.nlp, test.path))
        found = ((UD_TITLES[key], scores.get(f"ud_{key}_f")) for key in SHOWN_SCORES)
        shown = ", ".join(f"{title} {100 * f:.1f}" for title, f in found if f is not None)
        to_stderr(f"F1 from the raw text of {test.n_words:,} test words: {shown}")

"""Training new copies of a pipeline: for cross-validation, learning curves and tuning."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from statistics import mean, stdev
from typing import Any, cast

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_config_from_str, load_model_from_config
from spacy.vocab import Vocab

from spacy_mbl.doc.pronunciation_entries import read_listing
from spacy_mbl.evaluation.scorers import headlines
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.features.encoding.encoder import Encoder, open_encoder
from spacy_mbl.features.encoding.settings import EncoderSettings
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.examples import GoldExamples
from spacy_mbl.pipeline.base.life_cycle import learners_of
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer


def retrain(config: Any, docs: Sequence[Doc]) -> Language:
    """Train the components that have something to learn in the Docs, on those Docs alone."""
    nlp = load_model_from_config(config, vocab=docs[0].vocab, auto_fill=True)
    if isinstance(nlp.tokenizer, MemoryTokenizer):
        _initialize(nlp.tokenizer, docs, nlp, progress=False)
    for name, pipe in nlp.pipeline:
        if not isinstance(pipe, MemoryPipe):
            if hasattr(pipe, "initialize") and hasattr(pipe, "model"):
                raise ValueError(
                    f"{name!r} is no component of spacy-mbl, so it cannot be retrained."
                )
        elif pipe.select(docs):
            _initialize(pipe, docs, nlp, progress=False)
        else:
            nlp.remove_pipe(name)
    if not learners_of(nlp):
        raise ValueError("The data has none of the annotation that the pipeline learns from.")
    return nlp


def split_docs(docs: Sequence[Doc], n_folds: int) -> Iterator[tuple[list[Doc], list[Doc]]]:
    """Yield the rest and each fold, the last fold first.

    A fold has its share of each kind of corpus. Text is cut into runs, but a lexicon is dealt out,
    because it is sorted.
    """
    kinds: dict[tuple[object, ...], list[Doc]] = {}
    for doc in docs:
        kinds.setdefault((bool(read_listing([doc])), *sorted(doc.spans)), []).append(doc)
    if (most := max(map(len, kinds.values()))) < n_folds:
        raise ValueError(f"The data has {most} sentence(s), too few for {n_folds} parts.")
    numbered = [
        (i % n_folds if is_lexicon else i * n_folds // len(some), doc)
        for (is_lexicon, *_), some in kinds.items()
        for i, doc in enumerate(some)
    ]
    for fold in reversed(range(n_folds)):
        yield [d for n, d in numbered if n != fold], [d for n, d in numbered if n == fold]


def cross_validate(
    config: Mapping[str, Any], docs: Sequence[Doc], n_folds: int, progress: Progress, **options: Any
) -> dict[str, Any]:
    """Return each headline measure's mean, under its usual key, with its deviation and its
    folds."""
    found = []
    for number, (rest, fold) in enumerate(split_docs(docs, n_folds), 1):
        progress(f"fold {number} of {n_folds}")
        found.append(score_pipeline(retrain(config, rest), fold, **options))
    scores: dict[str, Any] = {}
    for key in headlines():
        if len(values := [some[key] for some in reversed(found) if key in some]) > 1:
            scores |= {key: mean(values), f"{key}_sd": stdev(values), f"{key}_folds": values}
    return scores


def train_config(
    text: str,
    vocab: Vocab,
    corpora: Mapping[str, Sequence[Doc]],
    tokenizer: MemoryTokenizer | None = None,
) -> Language:
    """Train as `spacy train` does, on corpora that have been read.

    `corpora` has the Docs of each component. A learned `tokenizer` is trained already.
    """
    nlp = load_model_from_config(load_config_from_str(text), vocab=vocab, auto_fill=True)
    with _open_encoders(nlp):
        if tokenizer is not None:
            cast(MemoryTokenizer, nlp.tokenizer).take_over(tokenizer)
        for name, learner in nlp.pipeline:
            if name in corpora:
                _initialize(learner, corpora[name], nlp, progress=True)
    return nlp


def _initialize(learner: Any, docs: Sequence[Doc], nlp: Language, *, progress: bool) -> None:
    learner.initialize(lambda: GoldExamples(docs), nlp=nlp, progress=progress)


@contextmanager
def _open_encoders(nlp: Language) -> Iterator[list[Encoder]]:
    """Open the pipeline's encoders, so that one which cannot be had shows before any training."""
    wanted = [getattr(pipe, "settings", None) for _, pipe in nlp.pipeline]
    encoders = [
        open_encoder(own.encoder, None, own.precision)
        for own in wanted
        if isinstance(own, EncoderSettings) and own.encoder
    ]
    yield encoders

"""Training a whole pipeline on some corpora, as `train` does: reading, planning and checking."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.training.loop import train as train_loop

from spacy_mbl.arrays.threads import n_cores, using_threads
from spacy_mbl.corpus.lexicons.vectors import add_vectors
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.loading import new_vocab
from spacy_mbl.pipeline.base.planning import Corpus
from spacy_mbl.training.configs import spacy_language, write_config
from spacy_mbl.training.corpus_checks import take_in
from spacy_mbl.training.held_out_checks import check_training
from spacy_mbl.training.planning import describe, make_plan, tokenizer_plan
from spacy_mbl.training.retraining import train_config
from spacy_mbl.training.tokenizer_choice import choose_tokenizer

CONFIG_FILE = "train.cfg"


@dataclass(frozen=True)
class Recipe:
    """What to train on, and how. Most fields are the options of `train`."""

    data: Sequence[Path]
    lang: str
    dev: Path | None = None
    preset: str = "accuracy"
    tokenizer: str = "auto"
    parses: bool = True
    encoder: Mapping[str, Any] | None = None  # the settings of the neighbours
    vectors: str | None = None
    output: Path = Path()  # where the pipeline will be; its config finds a file's vectors there
    threads: int | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    public: Mapping[Path, tuple[str, str]] = field(default_factory=dict)  # as for `write_config`


class Trained(NamedTuple):
    """A pipeline, and the files that are to be saved with it."""

    nlp: Language
    files: dict[str, str]


def train_pipeline(recipe: Recipe, progress: Progress) -> Trained:
    """Train the components that fit what the recipe's corpora hold."""
    if (lang := spacy_language(recipe.lang)) != recipe.lang:
        progress(f"spaCy has no language {recipe.lang!r}, so the pipeline's is {lang!r}")
    vocab, vectors, preset = new_vocab(lang), recipe.vectors, recipe.preset
    if vectors is not None:
        progress(f"reading the vectors of {vectors}")
        add_vectors(vocab, vectors)
        vectors = str(recipe.output.resolve()) if Path(vectors).is_file() else vectors
    read = partial(take_in, reading=recipe.reading, report=progress, packed=True)
    corpora = {path: read(new_vocab(lang), path) for path in recipe.data}

    wishes = {"encoder": recipe.encoder, "language": recipe.lang, "parses": recipe.parses}
    plan_for = partial(make_plan, list(starmap(Corpus, corpora.items())), preset, **wishes)
    plan = plan_for(pipeline_language=lang)
    if vectors is not None and not plan.reads_vectors:
        raise ValueError("--vectors serves a forest tagger, and there is none to train.")
    if recipe.dev is not None:  # so that a bad file shows before training
        make_plan([Corpus(recipe.dev, read(new_vocab(lang), recipe.dev))], preset)
    if recipe.tokenizer == "spacy" and not plan.steps:
        raise ValueError("The data has only words, so there is nothing to train but a tokenizer.")

    with using_threads(n_threads := recipe.threads or n_cores()):
        wanted = recipe.tokenizer if plan.steps else "learned"
        choice = choose_tokenizer(corpora, wanted, lang, tokenizer_plan(preset))
    progress(choice.description)
    if choice.lang != lang:
        lang, vectors_read, vocab = choice.lang, vocab.vectors, new_vocab(choice.lang)
        vocab.vectors, plan = vectors_read, plan_for(pipeline_language=lang)
    for line in describe(plan):
        progress(line)

    config = write_config(
        plan,
        recipe.reading,
        dev=recipe.dev,
        lang=lang,
        tokenizer=choice.source,
        tokenizer_settings=tokenizer_plan(preset),
        with_sentencizer=choice.needs_sentencizer,
        vectors=vectors,
        public=recipe.public,
    )
    taught = {name: step.docs for name, step in plan.steps.items()}
    with using_threads(n_threads):
        nlp = train_config(config, vocab, taught, choice.learned)
    check_training(nlp, progress)
    if recipe.dev is not None:
        train_loop(nlp, stdout=sys.stderr, stderr=sys.stderr)
    # `spacy package` would otherwise shut out the next minor version, which opens the model too.
    nlp.meta["requirements"] = [f"spacy-mbl>={version('spacy-mbl')}"]
    return Trained(nlp, {CONFIG_FILE: config})

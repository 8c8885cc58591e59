"""`python -m spacy_mbl train`."""

import sys
from functools import partial
from importlib.metadata import version
from itertools import starmap
from pathlib import Path
from typing import Annotated

import typer
from spacy.language import Language

from spacy_mbl.cli import common

CONFIG_FILE = "train.cfg"


def train(
    data: Annotated[
        list[Path],
        typer.Argument(
            help="An annotated file or folder, or ud:Wolof-WTB, cmudict, conll2000 or ptb-sample. "
            "Give several for several kinds of label."
        ),
    ],
    output: common.OutputModel,
    dev: Annotated[Path | None, typer.Option(help="A corpus to score the model on.")] = None,
    preset: common.Preset = "accuracy",
    lang: common.Lang = None,
    tokenizer: Annotated[
        str, typer.Option(help="learned or spacy. With auto, the one that does better on the data.")
    ] = "auto",
    no_parser: Annotated[
        bool, typer.Option("--no-parser", help="Train no parser, even if the data has trees.")
    ] = False,
    encoder: Annotated[
        str | None, typer.Option(help="A pretrained encoder: its Hugging Face name, or its folder.")
    ] = None,
    copy_encoder: Annotated[
        bool, typer.Option("--copy-encoder", help="Save the encoder in the model, for use offline.")
    ] = False,
    no_sentences: Annotated[
        bool, typer.Option("--no-sentences", help="Store no training sentences for the encoder.")
    ] = False,
    vectors: Annotated[
        str | None, typer.Option(help="Static word vectors: a spaCy pipeline, or a text file.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(min=1, help="By default, one per core. The model is the same.")
    ] = None,
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
    code: common.Code = None,
) -> None:
    """Train the components that fit what the data holds."""
    from spacy.training.loop import train as train_loop

    from spacy_mbl.arrays.threads import using_threads
    from spacy_mbl.corpus.lexicons.vectors import add_vectors
    from spacy_mbl.corpus.public.fetching import credited
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.pipeline.base.loading import import_code
    from spacy_mbl.pipeline.base.planning import Corpus
    from spacy_mbl.training.configs import spacy_language, write_config
    from spacy_mbl.training.corpus_checks import take_in
    from spacy_mbl.training.held_out_checks import check_training
    from spacy_mbl.training.planning import describe, make_plan, tokenizer_plan
    from spacy_mbl.training.retraining import train_config
    from spacy_mbl.training.tokenizer_choice import choose_tokenizer

    check_choice("--tokenizer", tokenizer, ("auto", "learned", "spacy"))
    if encoder is None and (copy_encoder or no_sentences):
        raise typer.BadParameter("--copy-encoder and --no-sentences need --encoder.")
    common.check_output(output)
    import_code(code)
    named = list(map(common.public_corpus, data))
    data = [own.require("train") if own else path for own, path in zip(named, data, strict=True)]
    dev, public = dev and common.corpus_path(dev, "dev"), list(filter(None, named))
    lang = lang or (public[0].credit.lang if public else "en")
    if (known := spacy_language(lang)) != lang:
        common.progress(f"spaCy has no language {lang!r}, so the pipeline's is {known!r}")
    reading, vocab = common.reading(format, encoding, column), common.new_vocab(known)
    if vectors is not None:
        common.progress(f"reading the vectors of {vectors}")
        add_vectors(vocab, vectors)
        vectors = str(output.resolve()) if Path(vectors).is_file() else vectors  # for the config
    read = partial(take_in, reading=reading, report=common.progress, packed=True)
    corpora = {path: read(common.new_vocab(known), path) for path in data}
    neighbours = None
    if encoder is not None:
        neighbours = {
            "encoder": str(Path(encoder).resolve()) if Path(encoder).is_dir() else encoder,
            "copy_encoder": copy_encoder,
            "keep_sentences": not no_sentences,
        }
    given = list(starmap(Corpus, corpora.items()))
    plan_for = partial(
        make_plan, given, preset, encoder=neighbours, language=lang, parses=not no_parser
    )
    plan = plan_for(pipeline_language=known)
    if vectors is not None and not plan.reads_vectors:
        raise ValueError("--vectors serves a forest tagger, and there is none to train.")
    if dev is not None:  # so that a bad file shows before training
        make_plan([Corpus(dev, read(common.new_vocab(known), dev))], preset)
    if tokenizer == "spacy" and not plan.steps:
        raise ValueError("The data has only words, so there is nothing to train but a tokenizer.")
    with using_threads(threads or common.n_cores()):
        wanted = tokenizer if plan.steps else "learned"
        choice = choose_tokenizer(corpora, wanted, known, tokenizer_plan(preset))
    common.progress(choice.description)
    if choice.lang != known:
        known, vectors_read, vocab = choice.lang, vocab.vectors, common.new_vocab(choice.lang)
        vocab.vectors, plan = vectors_read, plan_for(pipeline_language=known)
    for line in describe(plan):
        common.progress(line)
    text = write_config(
        plan,
        reading,
        dev=dev,
        lang=known,
        tokenizer=choice.source,
        tokenizer_settings=tokenizer_plan(preset),
        with_sentencizer=choice.needs_sentencizer,
        vectors=vectors,
    )
    taught = {name: step.docs for name, step in plan.steps.items()}
    with using_threads(threads or common.n_cores()):
        nlp = train_config(text, vocab, taught, choice.learned)
    check_training(nlp, common.progress)
    if dev is not None:
        train_loop(nlp, stdout=sys.stderr, stderr=sys.stderr)
    meta, licences = credited([own.credit for own in public])
    # `spacy package` would otherwise shut out the next minor version, which opens the model too.
    nlp.meta.update(meta, requirements=[f"spacy-mbl>={version('spacy-mbl')}"])
    common.save_pipeline(nlp, output, {CONFIG_FILE: text, **licences})
    common.progress(f"Saved {output}. To change its settings, edit {output / CONFIG_FILE}.")
    for corpus in public:
        if test := corpus.file("test"):
            common.print_text(f"The test file of {corpus.name}, from raw text:")
            _print_scores(nlp, test)


def _print_scores(nlp: Language, test: Path) -> None:
    """Print the scores on a test file. For a treebank they are the measures of CoNLL 2018."""
    from spacy_mbl.evaluation.scores import score_pipeline
    from spacy_mbl.evaluation.summary import tables

    scores = score_pipeline(nlp, common.read_corpus(nlp, test, {}, 10), raw=True)
    common.print_table(*list(tables(scores))[test.suffix == ".conllu"])

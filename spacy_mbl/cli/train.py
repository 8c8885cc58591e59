"""`python -m spacy_mbl train`."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common
from spacy_mbl.pipeline.base.loading import import_code, save_pipeline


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
    from spacy_mbl.evaluation.summary import tables
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.training.provenance import record_scores, record_sources, score_from_text
    from spacy_mbl.training.recipe import CONFIG_FILE, Recipe, train_pipeline

    check_choice("--tokenizer", tokenizer, ("auto", "learned", "spacy"))
    if encoder is None and (copy_encoder or no_sentences):
        raise typer.BadParameter("--copy-encoder and --no-sentences need --encoder.")
    common.check_output(output)
    import_code(code)
    parts = [(path, "train") for path in data] + ([(dev, "dev")] if dev else [])
    files, public, names = [], [], {}
    for path, part in parts:
        if corpus := common.public_corpus(path):
            names[path := corpus.require(part)] = corpus.name, part
            public += [corpus] * (part == "train")
        files.append(path)
    neighbours = None
    if encoder is not None:
        neighbours = {
            "encoder": str(Path(encoder).resolve()) if Path(encoder).is_dir() else encoder,
            "copy_encoder": copy_encoder,
            "keep_sentences": not no_sentences,
        }
    recipe = Recipe(
        files[: len(data)],
        lang or (public[0].credit.lang if public else "en"),
        dev=dev and files[-1],
        preset=preset,
        tokenizer=tokenizer,
        parses=not no_parser,
        encoder=neighbours,
        vectors=vectors,
        output=output,
        threads=threads,
        reading=common.reading(format, encoding, column),
        public=names,
    )
    trained = train_pipeline(recipe, common.progress)
    record_sources(trained, public)
    save_pipeline(trained.nlp, output, trained.files)
    common.progress(f"Saved {output}. To change its settings, edit {output / CONFIG_FILE}.")
    for corpus in public:
        if test := corpus.file("test"):
            scores, is_treebank = score_from_text(trained.nlp, test), test.suffix == ".conllu"
            if is_treebank:
                record_scores(output, scores)
            common.print_text(f"The test file of {corpus.name}, from raw text:")
            common.print_table(*list(tables(scores))[is_treebank])  # those of CoNLL 2018

"""`python -m spacy_mbl train`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common

CONFIG_FILE = "train.cfg"


def train(
    data: Annotated[
        list[Path],
        typer.Argument(
            help="An annotated file or folder. Give several for several kinds of label."
        ),
    ],
    output: common.OutputModel,
    dev: Annotated[Path | None, typer.Option(help="A corpus to score the model on.")] = None,
    preset: common.Preset = "accuracy",
    lang: common.Lang = "en",
    tokenizer: Annotated[
        str, typer.Option(help="learned or spacy. With auto, it is learned from real spacing.")
    ] = "auto",
    format: common.Format = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
) -> None:
    """Train the components that fit what the data holds."""
    from spacy.training.loop import train as train_loop

    from spacy_mbl.doc.segmentation import TREEBANK, has_real_spacing
    from spacy_mbl.io.settings import check_choice
    from spacy_mbl.training.configs import plan, spacy_language, write_config
    from spacy_mbl.training.intake import take_in
    from spacy_mbl.training.retraining import train_config

    check_choice("--tokenizer", tokenizer, ("auto", "learned", "spacy"))
    common.check_output(output)
    if (known := spacy_language(lang)) != lang:
        common.progress(f"spaCy has no language {lang!r}, so the pipeline's is {known!r}")
    reading, vocab = common.reading(format, encoding, column), common.new_vocab(known)
    corpora = {path: take_in(vocab, path, reading, common.progress) for path in data}
    components, sources = plan(corpora, preset)
    if dev is not None:  # so that a bad file shows before training
        plan({dev: take_in(common.new_vocab(known), dev, reading, common.progress)}, preset)
    spaced = [path for path, docs in corpora.items() if has_real_spacing(docs)]
    texts = {"auto": spaced, "learned": [*spaced, *data], "spacy": []}[tokenizer]
    text_source = texts[0] if texts else None
    if text_source is not None:
        common.progress(f"the tokenizer learns from {text_source}")
    else:
        cause = "" if tokenizer == "spacy" else ", since the corpus does not show its spacing"
        common.progress(f"the tokenizer is spaCy's for {known!r}{cause}")
    for name, path in sources.items():
        common.progress(f"{name} learns from {path}")
    if "mbl_lemmatizer" not in components and any(
        TREEBANK in d[0].user_data for d in corpora.values()
    ):
        common.progress("there is no lemmatizer, since the treebank has no lemmas")
    text = write_config(components, sources, reading, dev=dev, lang=known, tokenizer=text_source)
    paths = sources | ({} if text_source is None else {"tokenizer": text_source})
    nlp = train_config(text, vocab, {name: corpora[path] for name, path in paths.items()})
    if dev is not None:
        train_loop(nlp, stdout=sys.stderr, stderr=sys.stderr)
    common.save_pipeline(nlp, output, {CONFIG_FILE: text})
    common.progress(f"Saved {output}. To change its settings, edit {output / CONFIG_FILE}.")

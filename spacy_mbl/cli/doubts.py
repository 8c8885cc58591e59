"""`python -m spacy_mbl doubts`."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_mbl.cli import common


def doubts(
    model: common.Model,
    text: Annotated[
        Path, typer.Argument(help="Raw text or JSON lines, or a folder of such files.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", dir_okay=False, help="The CoNLL-U file to write.")
    ] = Path("to-check.conllu"),
    words: Annotated[int, typer.Option(min=1, help="About how many you will check.")] = 1000,
    paragraphs: common.Paragraphs = False,
    format: Annotated[str | None, typer.Option(help="text or jsonl, if not detected.")] = None,
    encoding: common.Encoding = None,
    code: common.Code = None,
) -> None:
    """Write the sentences that the model is least sure of, to correct and give to learn."""
    from spacy_mbl.analysis.doubts import judges_of, least_sure
    from spacy_mbl.annotating.inputs import read_texts
    from spacy_mbl.annotating.output_fields import output_fields
    from spacy_mbl.corpus.writers.proofreading import numbered
    from spacy_mbl.io.atomic import write_atomically
    from spacy_mbl.io.settings import check_choice

    check_choice("--format", format, (None, "text", "jsonl"))
    if output.exists():
        raise ValueError(
            f"{output} is there already, and may have corrections. Choose another name."
        )
    nlp = common.load_model(model, code)
    learned = common.own_tokenizer(nlp, None) is not None
    texts = read_texts(text, format, encoding, paragraphs=paragraphs, learned=learned)
    chosen = least_sure(nlp.pipe(texts), judges_of(nlp), output_fields(nlp, "conllu"), words)
    if not chosen:
        raise ValueError(f"{text}: it holds no text")
    write_atomically(output, numbered(chosen))
    common.progress(f"Saved {len(chosen):,} sentence(s) in {output}. Correct them, and run learn.")

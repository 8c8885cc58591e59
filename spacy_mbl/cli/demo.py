"""`python -m spacy_mbl demo`."""

from pathlib import Path
from typing import Annotated

import spacy
import typer

from spacy_mbl.cli.common import print_table
from spacy_mbl.corpus.reader import create_corpus

SAMPLE = Path(__file__).parent.parent / "sample" / "sentences.tsv"
TREES = SAMPLE.with_name("trees.mrg")
LEXICON = SAMPLE.with_name("lexicon.dict")
TEXT = "They can can a can."


def demo(text: Annotated[list[str] | None, typer.Argument(help="English text.")] = None) -> None:
    """Train on the small sample in the package, and annotate a text."""
    nlp = spacy.blank("en")
    tagger = nlp.add_pipe("mbl_tagger")
    nlp.add_pipe("mbl_chunker")
    examples = list(create_corpus(SAMPLE)(nlp))
    nlp.initialize(lambda: examples)
    typer.echo(
        f"\nTrained on {len(examples)} model-written, model-labelled sentences. "
        "They show the workflow, not the accuracy.\n"
    )

    doc = nlp(" ".join(text or [TEXT]))
    words = [token for token in doc if not token.is_space]
    rows = [
        [
            t.text,
            t.tag_,
            t.pos_,
            t._.chunk_tag,
            "yes" if t._.tag_known else "no",
            f"{t._.tag_confidence:.2f}",
        ]
        for t in words
    ]
    print_table(["Word", "Tag", "POS", "Chunk", "Known", "Confidence"], rows, n_texts=5)
    if words:
        doubtful = min(words, key=lambda token: token._.tag_confidence)
        typer.echo(f"Why word {words.index(doubtful) + 1}, {doubtful.text!r}, got its tag:")
        typer.echo(tagger.explain(doc, doubtful.i))  # type: ignore[attr-defined]

"""`python -m spacy_mbl demo`."""

from pathlib import Path
from typing import Annotated, Any

import spacy
import typer

from spacy_mbl.cli.common import print_table, print_text
from spacy_mbl.corpus.reader import create_corpus

SAMPLE = Path(__file__).parent.parent / "sample" / "sentences.tsv"
TREES = SAMPLE.with_name("trees.mrg")
LEXICON = SAMPLE.with_name("lexicon.dict")
TEXT = "They can can a can."


def demo(text: Annotated[list[str] | None, typer.Argument(help="English text.")] = None) -> None:
    """Train on the small sample in the package, and annotate a text."""
    nlp = spacy.blank("en")
    corpora = {
        "mbl_tagger": SAMPLE,
        "mbl_chunker": SAMPLE,
        "mbl_brackets": TREES,
        "mbl_g2p": LEXICON,
    }
    for name, path in corpora.items():
        pipe: Any = nlp.add_pipe(name)
        pipe.initialize(list, nlp=nlp, corpus=create_corpus(path), progress=False)
    print("Trained on a tiny model-written, model-labelled sample. It shows the workflow only.\n")

    doc = nlp(" ".join(text or [TEXT]))
    words = [token for token in doc if not token.is_space]
    rows = [
        [t.text, t.tag_, t.pos_, t._.chunk_tag, " ".join(t._.phonemes), f"{t._.tag_confidence:.2f}"]
        for t in words
    ]
    print_table(["Word", "Tag", "POS", "Chunk", "Phonemes", "Confidence"], rows, n_texts=5)
    if words:
        print_text("".join(f"{sentence._.drawing}\n" for sentence in doc.sents))
        doubtful = min(words, key=lambda token: token._.tag_confidence)
        tagger: Any = nlp.get_pipe("mbl_tagger")
        print_text(f"Why word {words.index(doubtful) + 1}, {doubtful.text!r}, got its tag:")
        print_text(str(tagger.explain(doc, doubtful.i)))

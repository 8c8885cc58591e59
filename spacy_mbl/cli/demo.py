"""`python -m spacy_mbl demo`."""

from pathlib import Path
from typing import Annotated, Any

import spacy
import typer
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.cli.common import print_table, print_text
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER

SAMPLE = Path(__file__).parent.parent / "sample" / "sentences.tsv"
TREEBANK = SAMPLE.with_name("treebank.conllu")
TREES = SAMPLE.with_name("trees.mrg")
LEXICON = SAMPLE.with_name("lexicon.dict")
TEXT = "They can can a can. The cats don't swim!"
LESSON, LESSON_TAGS = "The old man the boats.", ["DT", "NNS", "VBP", "DT", "NNS", "."]
COLUMNS = ["Word", "Tag", "POS", "Lemma", "Relation", "Chunk", "Phonemes", "Features"]


def demo(text: Annotated[list[str] | None, typer.Argument(help="English text.")] = None) -> None:
    """Train on the small sample in the package, annotate a text, explain and correct."""
    nlp = _train()
    print("Trained on a tiny model-written, model-labelled sample. It shows the workflow only.\n")
    doc = nlp(" ".join(text or [TEXT]))
    _annotate(doc)
    _explain(nlp, doc)
    _correct(nlp)


def _train() -> Language:
    nlp = spacy.blank("en", config={"nlp.tokenizer": {"@tokenizers": TOKENIZER}})
    learners: list[tuple[Any, Path]] = [
        (nlp.tokenizer, TREEBANK),
        (nlp.add_pipe("mbl_tagger", config={"joint": True}), TREEBANK),
        (nlp.add_pipe("mbl_lemmatizer"), TREEBANK),
        (nlp.add_pipe("mbl_parser"), TREEBANK),
        (nlp.add_pipe("mbl_chunker"), SAMPLE),
        (nlp.add_pipe("mbl_brackets"), TREES),
        (nlp.add_pipe("mbl_g2p"), LEXICON),
    ]
    for learner, path in learners:
        learner.initialize(list, nlp=nlp, corpus=create_corpus(path), progress=False)
    return nlp


def _annotate(doc: Doc) -> None:
    if doc.text.strip():
        for sentence in doc.sents:
            rows = [
                [
                    t._.form,
                    t.tag_,
                    t.pos_,
                    t.lemma_,
                    t.dep_ if t.head == t else f"{t.dep_} of {t.head._.form}",
                    t._.chunk_tag,
                    " ".join(t._.phonemes),
                    str(t.morph),
                ]
                for t in sentence
                if not t.is_space
            ]
            print_table(COLUMNS, rows, len(COLUMNS))
            print_text(f"{sentence._.drawing}\n")


def _explain(nlp: Language, doc: Doc) -> None:
    tagger: Any = nlp.get_pipe("mbl_tagger")
    words = [token for token in doc if not token.is_space]
    for doubtful in sorted(words, key=lambda token: token._.tag_confidence)[:1]:
        print_text(f"Why word {words.index(doubtful) + 1}, {doubtful.text!r}, got its tag:")
        print_text(f"{tagger.explain(doc, doubtful.i)}\n")


def _correct(nlp: Language) -> None:
    def tagged() -> str:
        return " ".join(f"{token.text}/{token.tag_}" for token in nlp(LESSON))

    tagger: Any = nlp.get_pipe("mbl_tagger")
    print_text(f"A mistake:          {tagged()}")
    tagger.learn([Example.from_dict(nlp.make_doc(LESSON), {"tags": LESSON_TAGS})])
    print_text(f"After a correction: {tagged()}")

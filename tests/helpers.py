import gzip
import io
import subprocess
import sys
import unicodedata
from pathlib import Path

import numpy as np
import spacy
from spacy.tokens import Doc
from spacy.training import Example
from udtools import Validator, udeval

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.evaluation.conll2018 import UD_MEASURES
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.training.retraining import retrain

ROOT = Path(__file__).parent.parent
BLANK = spacy.blank("xx")
ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
PRESETS = ("paper", "efficiency", "accuracy")
SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "spaces for tabs": lambda text: text.replace("\t", "    ").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n\n", "\n\n\n") + "\n\n").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
}


def ints(values):
    return np.array(values, np.int32)


def example(nlp, text, **layers):
    """An Example from "word/TAG word/TAG"."""
    words, tags = zip(*(token.rsplit("/", 1) for token in text.split(" ")), strict=True)
    reference = Doc(nlp.vocab, words=list(words), tags=list(tags), **layers)
    return Example(Doc(nlp.vocab, words=list(words)), reference)


def train(corpus=SAMPLE, factory="mbl_tagger", **config):
    """A pipeline trained on a file, or on a list of "word/TAG" sentences."""
    nlp = spacy.blank("en")
    nlp.add_pipe(factory, config=config)
    if isinstance(corpus, list):
        nlp.initialize(lambda: [example(nlp, text) for text in corpus])
    else:
        nlp.initialize(lambda: create_corpus(corpus)(nlp))
    return nlp


def train_treebank(path, config="ud", **overrides):
    """A pipeline trained as one of the configs says."""
    config = spacy.util.load_config(ROOT / f"configs/{config}.cfg", overrides)
    vocab = spacy.blank(config["nlp"]["lang"]).vocab
    return retrain(config, list(read_docs(vocab, path, sentences_per_doc=10)))


def score(nlp, path, **options):
    return score_pipeline(nlp, list(read_docs(nlp.vocab, path, sentences_per_doc=10)), **options)


def ud_scores(gold, system, measures=UD_MEASURES):
    """What UD's scorer gives two CoNLL-U texts, under our keys."""
    sides = (udeval.load_conllu(io.StringIO(text), "", {}) for text in (gold, system))
    scores = {name.lower(): score for name, score in udeval.evaluate(*sides).items()}
    scores["feats"] = scores["ufeats"]
    return {
        f"ud_{name}_{key[0]}": getattr(scores[name], key)
        for name in measures
        for key in ("precision", "recall", "f1")
    }


def examples(path, **options):
    return list(spacy.registry.readers.get("spacy_mbl.Corpus.v1")(path=path, **options)(BLANK))


def tags(doc):
    return [token.tag_ for token in doc]


def python(*arguments, cwd=ROOT, check=True, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, **options
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def invalid_in(path):
    """The errors that UD's validator finds at level 2."""
    output = io.StringIO()
    state = Validator(lang="ud", level=2, output=output).validate_files([str(path)])
    return [] if state.passed() else output.getvalue().splitlines()[:10] or ["it failed"]

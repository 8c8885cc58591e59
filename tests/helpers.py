import subprocess
import sys
from pathlib import Path

import numpy as np
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.corpus.reader import create_corpus

ROOT = Path(__file__).parent.parent
PRESETS = ("paper", "efficiency", "accuracy")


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


def tags(doc):
    return [token.tag_ for token in doc]


def python(*arguments, cwd=ROOT, check=True, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, **options
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done

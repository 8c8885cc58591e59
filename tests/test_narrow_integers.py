"""NumPy 1 on Windows makes 32-bit integers where no type is stated. This plays that platform."""

import sys

import numpy as np
import pytest
import spacy
from spacy.training import Example

from spacy_mbl import MemoryClassifier
from spacy_mbl.corpus.reader import create_corpus
from tests.helpers import train_treebank
from tests.released.make import COMPONENTS, TREEBANK_TEXT, describe_words, outputs
from tests.treebank import treebank

# These take their type from their arguments' values, or widen small integers to the default.
DEFAULTING = [
    *("arange", "array", "asarray", "full", "repeat", "tile"),
    *("append", "concatenate", "cumsum", "where", "stack"),
]


def is_wide(value):
    if isinstance(value, list | tuple):
        return any(map(is_wide, value))
    return value is np.intp or getattr(value, "dtype", None) == np.int64


class Narrow:
    def __getattr__(self, name):
        function = getattr(np, name)

        def narrowed(*arguments, **options):
            result = function(*arguments, **options)
            stated = is_wide([*arguments[name == "where" :], *options.values()])
            if name in ("arange", "repeat"):  # their counts do not decide the type
                stated = is_wide([options.get("dtype"), *arguments[: name == "repeat"]])
            return result.astype(np.int32) if is_wide(result) and not stated else result

        return narrowed if name in DEFAULTING else function


def everything(folder):
    nlp = spacy.blank("xx")
    for name, (factory, config, corpus) in COMPONENTS.items():
        pipe = nlp.add_pipe(factory, name=name, config=config)
        pipe.initialize(list, nlp=nlp, corpus=create_corpus(corpus), progress=False)
        lesson = next(create_corpus(corpus)(nlp)).reference
        pipe.learn([Example(lesson, lesson)])
    found, doc = outputs(nlp.from_bytes(nlp.to_bytes()))
    explained = [str(pipe.explain(doc, 2)) for _, pipe in nlp.pipeline]
    words = describe_words(train_treebank(folder / "train.conllu")(TREEBANK_TEXT))
    rows, labels = [["a", 1], ["b", 2], ["a", 2]], ["x", "y", "x"]
    classes = [
        MemoryClassifier(algorithm).fit(rows, labels).leave_one_out().tolist()
        for algorithm in ("ib1", "igtree", "tribl")
    ]
    return found, explained, words, classes


@pytest.mark.skipif(np.dtype(np.intp) != np.int64, reason="it needs a 64-bit platform")
def test_all_components_give_the_same(tmp_path, monkeypatch):
    (tmp_path / "train.conllu").write_text(treebank(40), "utf-8")
    expected = everything(tmp_path)
    assert Narrow().arange(3).dtype == np.int32
    for name, module in list(sys.modules.items()):
        if name.startswith("spacy_mbl.") and vars(module).get("np") is np:
            monkeypatch.setattr(module, "np", Narrow())
    assert everything(tmp_path) == expected

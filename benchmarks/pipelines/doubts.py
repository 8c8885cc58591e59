"""Active learning: how many labelled words does choosing by doubt save over choosing at random?"""

import random
from collections.abc import Iterable, Sequence

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from benchmarks import harness, plots
from benchmarks.harness import Setup, percent
from benchmarks.pipelines import treebanks
from spacy_mbl.analysis.doubts import Doubtful, Shortlist, doubts_in, judges_of
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.batch import gold_tokens

SIZES = (1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 10_000)  # labelled words
POOL = 50_000  # words at most to choose from
SEEDS = (0, 1, 2)
SHOWN = (2000, 4000, 6000, 8000, 10_000)
RANDOM, DOUBT = "at random", "by doubt"


def measure(setup: Setup) -> None:
    rows, curves = [], {}
    for name, folder in treebanks.TREEBANKS.items():
        train, _, test = treebanks.files(setup, folder)
        gold = harness.corpus_docs(test)
        sentences = list(read_docs(gold[0].vocab, train))
        curves[name] = {
            way: np.mean([_curve(sentences, gold, way, seed) for seed in SEEDS], axis=0).tolist()
            for way in (RANDOM, DOUBT)
        }
        needed = words_to_reach(curves[name][RANDOM][-1], curves[name][DOUBT])
        for way, curve in curves[name].items():
            cells = [percent(curve[SIZES.index(size)]) for size in SHOWN]
            rows.append([name, way, *cells, needed if way == DOUBT else ""])
    header = ["Treebank", "Chosen", *(f"{size:,} words" for size in SHOWN), "Words needed"]
    setup.report("Choosing by doubt", header, rows)
    if setup.pages:
        plots.learning_curves("doubts", SIZES, curves)


def words_to_reach(accuracy: float, curve: Sequence[float]) -> str:
    """Return the number of words at which the straight lines between the curve's points first reach
    an accuracy."""
    for at in np.flatnonzero(np.greater_equal(curve, accuracy))[:1].tolist():
        around = slice(max(at - 1, 0), at + 1)
        return f"{round(np.interp(accuracy, curve[around], SIZES[around]), -2):,.0f}"
    return f"over {SIZES[-1]:,}"


def _curve(sentences: Sequence[Doc], test: Sequence[Doc], way: str, seed: int) -> list[float]:
    """Return a learning curve. Both ways start from the same random sentences. The last that is
    chosen is cut to fit."""
    pool = _first_words(random.Random(seed).sample(sentences, len(sentences)), POOL)
    labelled: list[Doc] = []
    nlp, curve = None, []
    for size in SIZES:
        wanted = size - sum(map(len, labelled))
        chosen = _doubted(nlp, pool, wanted) if nlp and way == DOUBT else pool
        labelled += (chosen := _first_words(chosen, wanted))
        taken = set(chosen)
        pool = [doc for doc in pool if doc not in taken]
        nlp = harness.fit({"mbl_tagger": {"attr": "POS"}}, _cut(labelled, size))
        tagged = nlp.pipe(map(gold_tokens, test))
        found, right = (np.concatenate([d.to_array("POS") for d in ds]) for ds in (tagged, test))
        curve.append(float((found == right).mean()))
    return curve


def _doubted(nlp: Language, pool: Sequence[Doc], n_words: int) -> Iterable[Doc]:
    shortlist = Shortlist[Doc](n_words)
    for doc, tagged in zip(pool, nlp.pipe(map(gold_tokens, pool)), strict=True):
        shortlist.offer(Doubtful.of(list(tagged), doubts_in(tagged, judges_of(nlp))), doc)
    return shortlist.best()


def _first_words(docs: Iterable[Doc], n_words: int) -> list[Doc]:
    taken = []
    for doc in docs:
        if n_words <= 0:
            break
        taken.append(doc)
        n_words -= len(doc)
    return taken


def _cut(docs: Sequence[Doc], n_words: int) -> list[Doc]:
    kept = len(docs[-1]) - (sum(map(len, docs)) - n_words)
    return [*docs[:-1], docs[-1][:kept].as_doc()]

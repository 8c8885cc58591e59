"""CRFsuite: as it is usually set up, and tuned, with features as good as ours."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from shutil import copyfile
from typing import TypeAlias

import pycrfsuite
import srsly

from benchmarks.peers.taggers import Sentences, once, tag_each
from spacy_mbl.features.kernels.spelling import shape_of

Describe: TypeAlias = Callable[[Sequence[str]], list[list[str]]]
Measure: TypeAlias = Callable[[Sequence[str], Sentences], float]

USUAL = (0.05, 0.05)  # the weights of the L1 and the L2 penalty
PENALTIES = ((0, 0.1), (0, 1), (0.03, 0.01), (0.2, 0.05))
ITERATIONS = 100
N_FOLDS = 10


class Crf:
    """A model of CRFsuite.

    `features` gives the function that describes sentences, given those that it may learn a lexicon
    from. Its time includes making the features in Python.
    """

    def __init__(
        self,
        model: Path,
        train: Sentences,
        features: Callable[[Sentences], Describe],
        penalties: Sequence[float] = USUAL,
    ) -> None:
        def fit() -> None:
            settings = dict(zip(("c1", "c2"), penalties, strict=True))
            trainer = pycrfsuite.Trainer("lbfgs", settings | {"max_iterations": ITERATIONS}, False)
            for fold in range(N_FOLDS):
                start, end = (len(train) * n // N_FOLDS for n in (fold, fold + 1))
                describe = features([*train[:start], *train[end:]])
                for sentence in train[start:end]:
                    words, tags = zip(*sentence, strict=True)
                    trainer.append(describe(words), tags)
            trainer.train(str(model))

        self.describe, self.penalties = features(train), penalties
        self.tagger = pycrfsuite.Tagger()
        self.tagger.open(str(once(model, fit)))

    def tag(self, sentences: Sentences) -> tuple[list[str], float]:
        return tag_each(lambda words: self.tagger.tag(self.describe(words)), sentences)


def tuned_crf(
    model: Path,
    train: Sentences,
    dev: Sentences | None,
    features: Callable[[Sentences], Describe],
    measure: Measure,
) -> Crf:
    """Return a model trained with the best of PENALTIES on `dev`, or else on the last fifth of
    `train`."""
    record = model.with_name(f"{model.name}.json")

    def tune() -> None:
        cut = len(train) * 4 // 5
        rest, held_out = (train, dev) if dev else (train[:cut], train[cut:])
        paths = [model.with_name(f"{model.name}-{n}") for n in range(len(PENALTIES))]
        trials = (
            Crf(path, rest, features, own) for path, own in zip(paths, PENALTIES, strict=True)
        )
        scores = [measure(trial.tag(held_out)[0], held_out) for trial in trials]
        best = scores.index(max(scores))
        if dev:
            once(model, partial(copyfile, paths[best], model))
        srsly.write_json(record, {"penalties": PENALTIES[best], "scores": scores})

    return Crf(model, train, features, srsly.read_json(once(record, tune))["penalties"])


def accuracy_of(tags: Sequence[str], gold: Sentences) -> float:
    wanted = [tag for sentence in gold for _, tag in sentence]
    return sum(a == b for a, b in zip(tags, wanted, strict=True)) / len(wanted)


def tagging_features(known: Sentences) -> Describe:
    """Return the features: spelling, the words around and their spelling, pairs of words, and
    ambitags."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for sentence in known:
        for word, tag in sentence:
            counts[word.lower()][tag] += 1
    ambitags = {
        word: " ".join(tag for tag, n in tags.most_common() if n >= tags.total() / 10)
        for word, tags in counts.items()
    }

    def describe(words: Sequence[str]) -> list[list[str]]:
        padded = ["", "", *words, "", ""]
        lower, shapes = [word.lower() for word in padded], list(map(shape_of, padded))
        tags = [ambitags.get(word, "?") if word else "" for word in lower]
        return [
            [
                f"word={word}",
                f"length={min(len(word), 12)}",
                f"stem={ambitags.get(lower[i][:-1])}|{lower[i][-1:]}",
                f"pair-1={lower[i - 1]}|{lower[i]}",
                f"pair1={lower[i]}|{lower[i + 1]}",
                f"ambitags={tags[i]}|{tags[i + 1]}",
                *(f"lower{n}={lower[i + n]}" for n in range(-2, 3)),
                *(f"ambitag{n}={tags[i + n]}" for n in range(-1, 3)),
                *(f"shape{n}={shapes[i + n]}" for n in range(-1, 2)),
                *(f"ending{n}={lower[i + n][-2:]}" for n in (-1, 1)),
                *(f"prefix{n}={lower[i][:n]}" for n in range(1, 5)),
                *(f"suffix{n}={lower[i][-n:]}" for n in range(1, 6)),
            ]
            for i, word in enumerate(words, 2)
        ]

    return describe


def _ngrams(column: int, *offsets: Sequence[int]) -> list[list[tuple[int, int]]]:
    return [[(column, offset) for offset in some] for some in offsets]


WORD, TAG, LOWER, SUFFIX, SHAPE = range(5)
_RUNS = [range(start, start + n) for n in (1, 2, 3) for start in range(-2, 4 - n)]
# Those of CRFsuite's own example for CoNLL-2000.
USUAL_CHUNKING = [*_ngrams(WORD, *_RUNS[:5], (-1, 0), (0, 1)), *_ngrams(TAG, *_RUNS)]
RICH_CHUNKING = [
    *_ngrams(LOWER, *_RUNS[:9]),
    *_ngrams(TAG, *_RUNS, (-1, 1), (3,), (-3,)),
    *_ngrams(SUFFIX, (-1,), (0,), (1,)),
    *_ngrams(SHAPE, (-1,), (0,), (1,)),
    *([(LOWER, word), (TAG, tag)] for word in (-1, 0, 1) for tag in (-1, 0, 1)),
]


def chunking_features(templates: Sequence[Sequence[tuple[int, int]]], _: Sentences) -> Describe:
    """Return the features of tokens that are a word, a space and a tag."""
    used = {column for template in templates for column, _ in template}

    def describe(tokens: Sequence[str]) -> list[list[str]]:
        words, tags = zip(*map(str.split, [*["_ _"] * 3, *tokens, *["_ _"] * 3]), strict=True)
        columns: list[Sequence[str]] = [words, tags]
        if LOWER in used:
            lower = [word.lower() for word in words]
            columns += [lower, [word[-2:] for word in lower], list(map(shape_of, words))]
        end = len(words) - 3
        values = (
            map(
                f"{n}=".__add__,
                map("|".join, zip(*(columns[c][3 + o : end + o] for c, o in some), strict=True)),
            )
            for n, some in enumerate(templates)
        )
        return list(map(list, zip(*values, strict=True)))

    return describe

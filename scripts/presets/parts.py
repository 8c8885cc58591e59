"""The parts that have presets: their corpora, and how the choosing scripts train and score them."""

from contextlib import contextmanager
from spacy_mbl.features.encoding.encoder import Encoder, open_encoder
from spacy_mbl.features.encoding.settings import DEFAULT_ENCODER
from spacy_mbl.tasks.tagging.combining.settings import ENCODER_VOTERS
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, takewhile
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import spacy
from spacy.tokens import Doc

from scripts.data.derived_corpora import write_chunks, write_trees
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.doc.pronunciation_entries import entries_in
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.learners.forest.kernels.scorer import Scorer
from spacy_mbl.learners.forest.loglinear import Choices, Fit
from spacy_mbl.learners.forest.scorers import Scorers
from spacy_mbl.pipeline.base.examples import GoldExamples
from spacy_mbl.tasks.tokenizing.settings import TOKENIZER
from spacy_mbl.training.retraining import split_docs

PRESETS = ("accuracy", "efficiency")
MAX_WORDS = 60_000  # of each corpus in a search
MAX_ENTRIES = 30_000  # of each lexicon
# Where a treebank has no training file here, its development file stands in.
TAGGED = [
    *(f"ud-{name}/train.conllu" for name in ("en-ewt", "cs-cltt")),
    *(f"ud-{name}/dev.conllu" for name in ("nl-alpino", "es-gsd")),
]
TREEBANKS = [
    *(f"ud-{name}/train.conllu" for name in ("en-ewt", "fr-sequoia", "tr-imst", "wo-wtb")),
    "ud-zh-gsdsimp/dev.conllu",
]
PARSED = [
    f"ud-2.5/{name}_train.conllu"
    for name in (
        "English-ParTUT",
        "Irish-IDT",
        "Latin-Perseus",
        "Maltese-MUDT",
        "Turkish-IMST",
        "Wolof-WTB",
    )
]
LEXICONS = [f"sigmorphon2021/{name}_train.tsv" for name in ("dut", "fre", "eng_us")]
DERIVED = {"chunker": write_chunks, "brackets": write_trees}  # from a CoNLL-U file


class Part(NamedTuple):
    components: list[dict[str, Any]]  # to train; the settings are those of the last
    corpora: list[str]
    measures: list[str]
    prices: tuple[float, float] = (1e-4, 4e-3)  # of a level in a search, for each of PRESETS


TAGGER = {"factory": "mbl_tagger"}
ENCODER = {"encoder": DEFAULT_ENCODER, "layer": 8}
PARTS = {
    "tokenizer": Part([], TREEBANKS, ["ud_sentences_f", "ud_words_f"], (1e-5, 2e-3)),
    "tagger": Part([TAGGER], [*TAGGED, "brown/train.txt"], ["tag_acc"]),
    "joint": Part([TAGGER | {"joint": True}], TREEBANKS, ["tag_acc", "pos_acc", "morph_acc"]),
    "lemmatizer": Part(
        [TAGGER | {"joint": True, "preset": "efficiency"}, {"factory": "mbl_lemmatizer"}],
        TREEBANKS,
        ["lemma_acc"],
    ),
    "parser": Part(
        [
            TAGGER | {"joint": True, "preset": "efficiency"},
            {"factory": "mbl_lemmatizer"},
            {"factory": "mbl_parser"},
        ],
        PARSED,
        ["dep_uas", "dep_las"],
        (1e-4, 2e-3),
    ),
    "parser-encoder": Part(
        [
            {"factory": "mbl_combiner", "joint": True, "voters": ENCODER_VOTERS, **ENCODER},
            {"factory": "mbl_lemmatizer"},
            {"factory": "mbl_parser", **ENCODER},
        ],
        # The encoder has read neither of these.
        [name for name in PARSED if "Maltese" not in name and "Wolof" not in name],
        ["dep_uas", "dep_las"],
    ),
    "chunker": Part(
        [{"factory": "mbl_chunker"}],
        ["conll2000/train.txt", "ud-fr-sequoia/train.conllu"],
        ["spans_chunks_f"],
    ),
    "brackets": Part(
        [{"factory": "mbl_brackets"}],
        ["ptb-sample/train.mrg", "ud-fr-sequoia/train.conllu"],
        ["brackets_all_f", "brackets_exact"],
    ),
    "relax": Part(
        [{"factory": "mbl_relax_tagger"}], [TAGGED[0], "conll2000/train.txt"], ["tag_acc"]
    ),
    "g2p": Part([{"factory": "mbl_g2p"}], [*LEXICONS, "cmudict/train.dict"], ["g2p_wer"]),
}


def read_corpora(part: str, data: Path) -> dict[str, tuple[list[Doc], list[Doc]]]:
    """Return each corpus's training and development data. With no file of the second, that is a
    fifth."""
    vocab, found = spacy.blank("xx").vocab, {}

    def read(path: Path) -> list[Doc]:
        with tempfile.TemporaryDirectory() as folder:
            if part in DERIVED and path.suffix == ".conllu":
                path = DERIVED[part](path, Path(folder, "derived"))
            return list(read_docs(vocab, path, sentences_per_doc=10))

    for name in PARTS[part].corpora:
        docs, dev = read(data / name), data / name.replace("train", "dev")
        has_dev = "train" in name and dev.exists()
        found[name] = (docs, read(dev)) if has_dev else next(split_docs(docs, 5))
    return found


@contextmanager
def encoding_once(part: str) -> Iterator[object]:
    """Keep any encoder of a part open, with all the vectors that it gives."""
    is_used = any("encoder" in component for component in PARTS[part].components)
    with patch.object(Encoder, "trim"):
        yield open_encoder(DEFAULT_ENCODER, None, "int8") if is_used else None


def sample(docs: list[Doc]) -> list[Doc]:
    if entries_in(docs[:1]):  # a lexicon is sorted
        docs = docs[:: 1 + sum(map(len, docs)) // MAX_ENTRIES]
    return docs[: len(list(takewhile(MAX_WORDS.__gt__, accumulate(map(len, docs)))))]


def learners(part: str, settings: Mapping[str, Any]) -> tuple[Any, list[Any]]:
    """Return an untrained pipeline, and what there is to train in it."""
    if not PARTS[part].components:
        nlp = spacy.blank("xx", config={"nlp.tokenizer": {"@tokenizers": TOKENIZER, **settings}})
        return nlp, [nlp.tokenizer]
    nlp, (*before, last) = spacy.blank("xx"), PARTS[part].components
    configs = [*map(dict, before), {**last, **settings}]
    return nlp, [nlp.add_pipe(config.pop("factory"), config=config) for config in configs]


def train(part: str, settings: Mapping[str, Any], docs: Sequence[Doc]) -> tuple[Any, Any]:
    """Return a pipeline, and the part's task."""
    nlp, some = learners(part, settings)
    for learner in some:
        if learner.select(docs):
            learner.initialize(lambda: GoldExamples(docs), nlp=nlp, progress=False)
        else:
            nlp.remove_pipe(learner.name)
    return nlp, some[-1].task


def last_fit(part: str, settings: Mapping[str, Any], docs: Sequence[Doc]) -> Fit:
    """Return the fit of the weights which judge whole words or trees."""
    fits, fit = [], Choices.fit

    def note(*arguments: Any) -> Fit:
        fits.append(fit(*arguments))
        return fits[-1]

    with patch.object(Choices, "fit", note):
        train(part, settings, docs)
    return fits[-1]


def measure(
    part: str, settings: Mapping[str, Any], docs: Sequence[Doc], dev: Sequence[Doc]
) -> list[str]:
    """Return the scores, and the levels of trees walked per word, which does not vary as timings
    do."""
    nlp, levels, choose = train(part, settings, docs)[0], [], Scorers.choose

    def count(scorers: Scorers, n_since: int, n_coming: int) -> tuple[Scorer, int]:
        levels.append(n_coming * sum(map(len, scorers.has_gains)))
        return choose(scorers, n_since, n_coming)[0], 0  # so that it is asked for every batch

    with patch.object(Scorers, "choose", count):
        scores = score_pipeline(nlp, dev, raw=part == "tokenizer", gold_tags=part in DERIVED)
    found = [f"{key} {100 * scores[key]:.2f}" for key in PARTS[part].measures if key in scores]
    return [*found, f"levels {sum(levels) / sum(map(len, dev)):.1f}"]

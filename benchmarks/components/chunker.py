"""The chunker on CoNLL-2000, beside TiMBL and CRFsuite."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import harness
from benchmarks.harness import Setup, Trained, percent, rate
from benchmarks.peers.crf import RICH_CHUNKING, USUAL_CHUNKING, Crf, chunking_features, tuned_crf
from benchmarks.peers.taggers import Sentences
from benchmarks.peers.timbl import chunk_windows, run_timbl
from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.schemes import read_labels, write_labels
from spacy_mbl.doc.batch import gold_tagged
from spacy_mbl.pipeline.base.measures import Tally

PRESETS = ("paper", "efficiency", "accuracy")
TIMBL, CRF, TUNED = "TiMBL's IGTree", "CRFsuite, usual features", "CRFsuite, tuned"


def accuracy(setup: Setup) -> None:
    test = corpus(setup, "test")
    rows = []
    for preset in PRESETS:
        alone = train(setup, {"preset": preset})
        given = harness.score(alone.path, test, gold_tags=True)
        own = harness.score(train(setup, {"preset": preset}, tagger=True).path, test)
        both = [percent(scores["spans_chunks_f"]) for scores in (given, own)]
        rows.append([f"`{preset}`", *both, f"{alone.seconds:.1f}", f"{alone.gigabytes:.2f}"])
    sentences = read_chunked(test)
    for name, peer in peers(setup).items():
        rows.append([name, percent(_f1(peer()[0], sentences)), "", "", ""])
    header = ["", "F1, the file's tags", "F1, our tagger's", "Training, s", "Peak GB"]
    setup.report("Chunking", header, rows)

    rows = []
    for preset in PRESETS[1:]:
        model = train(setup, {"preset": preset, "labels": ["NP"]}).path
        scores = harness.score(model, test, gold_tags=True)
        rows.append(
            [f"`{preset}`", *(percent(scores[f"spans_chunks_{key}"]) for key in ("iob1_acc", "f"))]
        )
    setup.report("Base NPs", ["", "IOB1 accuracy", "F1"], rows)


def speed(setup: Setup) -> None:
    # There is no dev file, so the end of the training file is the text to warm up on.
    warm_up = setup.work / "chunker-warm-up.txt"
    blocks = corpus(setup, "train").read_text("utf-8").split("\n\n")
    warm_up.write_text("\n\n".join(blocks[-2000:]), "utf-8")
    runners: dict[str, Callable[[], float]] = {}
    for preset in PRESETS:
        model = train(setup, {"preset": preset}, name=preset).path
        runners[f"`{preset}`"] = partial(
            harness.pipe_speed, model, warm_up, corpus(setup, "test"), prepare=gold_tagged
        )
    runners |= {name: partial(_speed, peer) for name, peer in peers(setup).items()}
    speeds = harness.alternate(runners, setup.rounds)
    rows = [
        [name, rate(value), *(f"{value / speeds[peer]:.1f}" for peer in (TIMBL, CRF))]
        for name, value in speeds.items()
    ]
    setup.report("Chunking speed", ["", "Words/s", "x TiMBL", "x the usual CRFsuite"], rows)


def corpus(setup: Setup, part: str) -> Path:
    return setup.data / "conll2000" / f"{part}.txt"


def train(setup: Setup, config: dict[str, Any], *, tagger: bool = False, name: str = "") -> Trained:
    components = {**({"mbl_tagger": {}} if tagger else {}), "mbl_chunker": config}
    output = setup.work / f"chunker-{name or ('pipeline' if tagger else 'alone')}"
    return harness.train(components, corpus(setup, "train"), output)


def read_chunked(path: Path) -> Sentences:
    """Return each sentence as pairs of "word tag" and chunk label."""
    blocks = path.read_text("utf-8").strip().split("\n\n")
    return [[line.rpartition(" ")[::2] for line in block.splitlines()] for block in blocks]


def peers(setup: Setup) -> dict[str, Callable[[], tuple[list[str], float]]]:
    known, test = (corpus(setup, part) for part in ("train", "test"))
    usual, rich = (partial(chunking_features, some) for some in (USUAL_CHUNKING, RICH_CHUNKING))
    in_iobes = _in_iobes(read_chunked(known))
    return {
        TIMBL: partial(run_timbl, chunk_windows(known), chunk_windows(test), "-a1", setup.work),
        CRF: partial(
            Crf(setup.work / "crf-chunks", read_chunked(known), usual).tag, read_chunked(test)
        ),
        TUNED: partial(
            tuned_crf(setup.work / "tuned-crf-chunks", in_iobes, None, rich, _f1).tag,
            read_chunked(test),
        ),
    }


def _in_iobes(sentences: Sentences) -> Sentences:
    """Return the labels in IOBES, which our chunker uses inside."""
    types, starts = Symbols[str](first=0), starts_of(map(len, sentences))
    chunks = read_labels([label for some in sentences for _, label in some], starts, types)
    labels = iter(write_labels(chunks, starts, types, "IOBES"))
    return [[(token, next(labels)) for token, _ in sentence] for sentence in sentences]


def tally_of(labels: Sequence[str], sentences: Sentences) -> Tally:
    """Return the tally of F1 for every ten sentences."""
    types: Symbols[str] = Symbols(first=0)
    starts = starts_of(map(len, sentences))
    found, gold = (
        set(zip(*read_labels(some, starts, types).spans(), strict=True))
        for some in (labels, [label for sentence in sentences for _, label in sentence])
    )
    right, *totals = ([first for first, _, _ in some] for some in (found & gold, found, gold))
    return harness.tally(right * 2, totals[0] + totals[1], starts[:-1:10].tolist())


def _f1(labels: Sequence[str], sentences: Sentences) -> float:
    return harness.ratio(tally_of(labels, sentences))


def _speed(peer: Callable[[], tuple[list[str], float]]) -> float:
    labels, seconds = peer()
    return len(labels) / seconds

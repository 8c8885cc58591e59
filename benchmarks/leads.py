"""Our default beside the best peer for each task, with intervals and a paired test."""

from collections.abc import Iterator
from itertools import compress
from operator import eq
from pathlib import Path
from typing import NamedTuple, cast

from spacy.language import Language

from benchmarks import harness
from benchmarks.components import chunker, g2p, tagger
from benchmarks.harness import Setup, corpus_docs, fit, percent
from benchmarks.peers import opennlp
from benchmarks.peers.taggers import read_tagged, spacy_cnn
from benchmarks.peers.udpipe import UdPipe
from benchmarks.pipelines import treebanks
from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.alignment import align_words
from spacy_mbl.evaluation.conll2018 import annotation_of
from spacy_mbl.evaluation.prediction import predict
from spacy_mbl.evaluation.scores import score_predictions
from spacy_mbl.evaluation.statistics import interval, p_value
from spacy_mbl.pipeline.base.loading import load_pipeline
from spacy_mbl.pipeline.base.measures import Tally
from spacy_mbl.pipeline.brackets.scoring import brackets_of, parseval
from spacy_mbl.pipeline.g2p.component import MemoryG2P
from spacy_mbl.pipeline.g2p.scoring import phoneme_errors
from spacy_mbl.tasks.g2p.writing import best_of

SIGNIFICANCE = 0.05
HEADLINES = ("French", "Turkish", "English EWT, XPOS", "CoNLL-2000", "Trees", "CMUdict")


class Contest(NamedTuple):
    """Our results on a task and a peer's, in a score of which more is better."""

    task: str
    ours: Tally
    peer: str
    theirs: Tally

    def verdict(self) -> tuple[float, str]:
        """Return the paired test's p, and which system is ahead."""
        p = p_value(self.ours, self.theirs) or 1
        winner = "ours" if harness.ratio(self.ours) > harness.ratio(self.theirs) else "the peer"
        return p, winner if p < SIGNIFICANCE else "neither"


def measure(setup: Setup) -> None:
    kinds = (_raw_text, _tagging, _chunks, _trees, _pronunciation)
    leads, headlines = [], []
    for contest in (contest for kind in kinds for contest in kind(setup)):
        (task, ours, peer, theirs), (p, ahead) = contest, contest.verdict()
        lead = 100 * (harness.ratio(ours) - harness.ratio(theirs))
        leads.append([task, peer, f"{lead:+.2f}", f"{p:.3f}"])
        if task.startswith(HEADLINES):
            headlines.append([task, _shown(ours), peer, _shown(theirs), ahead])
    setup.report("Beside the best peer", ["Task", "Peer", "Our lead", "p"], leads)
    setup.report("Headlines", ["Task", "Ours", "Peer", "Its score", "Ahead"], headlines)


def _shown(tally: Tally) -> str:
    low, high = interval(tally) or (0, 1)
    return f"{percent(harness.ratio(tally))} ± {50 * (high - low):.1f}"


def _raw_text(setup: Setup) -> Iterator[Contest]:
    for name, folder in treebanks.TREEBANKS.items():
        if folder != treebanks.NO_PEER:
            train, dev, test = treebanks.files(setup, folder)
            raw, ours, theirs = (setup.work / f"lead.{end}" for end in ("txt", "ours", "theirs"))
            raw.write_text(text := treebanks.raw_text(test), "utf-8")
            harness.run(
                *treebanks.COMMAND,
                "train",
                train,
                "-o",
                setup.work / "lead",
                "--lang",
                "xx",
                "--no-parser",
            )
            options = ("--paragraphs", "--to", "conllu", "-o", ours)
            harness.run(*treebanks.COMMAND, "annotate", setup.work / "lead", raw, *options)
            peer = UdPipe(setup.work / f"udpipe-{folder}", train, dev)
            theirs.write_text(peer.annotate(text)[0], "utf-8")
            for layer, title in (("upos", "UPOS"), ("lemmas", "lemmas")):
                own, other = (_words_right(test, output, layer) for output in (ours, theirs))
                yield Contest(f"{name} from raw text, {title} F1", own, "UDPipe 1", other)


def _words_right(test: Path, output: Path, layer: str) -> Tally:
    gold = corpus_docs(test)
    docs = list(read_docs(gold[0].vocab, output, format="conllu"))
    wanted, found = (annotation_of(some, xpos=True) for some in (gold, docs))
    right = [
        wanted.words[g].start
        for g, p in align_words(wanted.words, found.words)
        if wanted.labels[layer][g] in ("", found.labels[layer][p])
    ]
    starts = sorted(start for start, _ in wanted.sentences)[::10]
    return harness.tally(right * 2, [word.start for word in (*wanted.words, *found.words)], starts)


def _tagging(setup: Setup) -> Iterator[Contest]:
    titles = {
        "EWT": "English EWT, XPOS",
        "Dutch": "Dutch, UPOS",
        "Spanish": "Spanish, UPOS",
        "Czech": "Czech, XPOS",
    }
    for corpus, title in titles.items():
        train, test, attr = tagger.CORPORA[corpus]
        nlp = fit({"mbl_tagger": {"attr": attr}}, corpus_docs(setup.data / train))
        ours, sentences = (
            _tally(nlp, setup.data / test, "tag_acc"),
            read_tagged(setup.data / test, attr),
        )
        gold = [tag for sentence in sentences for _, tag in sentence]
        right = map(eq, gold, tagger.crf(setup, corpus).tag(sentences)[0])
        places, starts = range(len(gold)), starts_of(map(len, sentences))[:-1:10].tolist()
        theirs = harness.tally(list(compress(places, right)), places, starts)
        yield Contest(f"{title} accuracy", ours, tagger.CRF, theirs)
        if corpus == "EWT":
            cnn = load_pipeline(str(spacy_cnn(setup.work / "cnn", setup.data / "ud-en-ewt")), None)
            theirs = _tally(cnn, setup.data / test, "tag_acc")
            yield Contest(f"{title} accuracy", ours, tagger.CNN, theirs)


def _chunks(setup: Setup) -> Iterator[Contest]:
    train, test = (chunker.corpus(setup, part) for part in ("train", "test"))
    ours = _tally(
        fit({"mbl_chunker": {}}, corpus_docs(train)), test, "spans_chunks_f", gold_tags=True
    )
    theirs = chunker.tally_of(chunker.peers(setup)[chunker.TUNED]()[0], chunker.read_chunked(test))
    yield Contest("CoNLL-2000 chunks, F1", ours, chunker.TUNED, theirs)


def _trees(setup: Setup) -> Iterator[Contest]:
    train, test = (setup.data / f"ptb-sample/{part}.mrg" for part in ("train", "test"))
    nlp, gold = fit({"mbl_tagger": {}, "mbl_brackets": {}}, corpus_docs(train)), corpus_docs(test)
    own = [found.predicted for found in predict(nlp, gold, raw=False, gold_tags=False)[0]]
    other = corpus_docs(opennlp.OpenNlp(setup.work / "opennlp", train).parse(test)[0])
    ours, theirs = (
        parseval(
            (brackets_of(*pair, evalb=False) for pair in zip(gold, docs, strict=True)),
            labelled=True,
        ).by_doc
        for docs in (own, other)
    )
    yield Contest("Trees with predicted tags, labelled F1", ours, opennlp.NAME, theirs)


def _pronunciation(setup: Setup) -> Iterator[Contest]:
    train, test = (g2p.lexicon_file(setup, "CMUdict", part) for part in ("train", "test"))
    gold, nlp = g2p.listing_of(test), fit({"mbl_g2p": {}}, corpus_docs(train))
    own = [
        best_of(answer) for answer in cast(MemoryG2P, nlp.get_pipe("mbl_g2p")).pronounce(list(gold))
    ]
    places, tallies = range(len(gold)), []
    for found in (own, g2p.Phonetisaurus(setup, "CMUdict").convert(list(gold))):
        right = [not edits for edits, _ in phoneme_errors(found, gold.values(), stress=True)]
        tallies.append(harness.tally(list(compress(places, right)), places, places[::10]))
    yield Contest("CMUdict with stress, words right", tallies[0], g2p.PEER, tallies[1])


def _tally(nlp: Language, test: Path, key: str, *, gold_tags: bool = False) -> Tally:
    found = predict(nlp, harness.gold_docs(nlp, test), raw=False, gold_tags=gold_tags)
    return score_predictions(nlp, *found, raw=False, gold_tags=gold_tags)[1][key]

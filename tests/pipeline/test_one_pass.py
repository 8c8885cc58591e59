"""One call on one sentence runs no Python per token, per stage or per round."""

import cProfile
import pstats

import pytest
import spacy

from spacy_mbl.annotating import annotator, worker
from spacy_mbl.annotating.fingerprints import fingerprint
from spacy_mbl.annotating.inputs import Record
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.tasks.tagging.presets import PRESETS
from tests.helpers import train_treebank

# It has multiword tokens, a word with no token of its own, quotes, an amount and an address.
CLAUSE = 'l\'ami des marins "lave" à pont 12 000 chats www.pont.org'
SHORT, LONG = f"{CLAUSE}.", ", ".join([CLAUSE] * 6) + "."
MORE = {"mbl_chunker": SAMPLE, "mbl_brackets": TREES, "mbl_g2p": LEXICON}


def calls(nlp, text):
    """What cProfile counts for text that the process has met: in all, and in our Python."""
    for _ in range(200):  # until the trees are frozen, which takes a number of words
        nlp(LONG)
    nlp(text)
    profile = cProfile.Profile()
    profile.runcall(nlp, text)
    counts = {place: numbers[0] for place, numbers in pstats.Stats(profile).stats.items()}
    # spaCy's own kernels report a call or two for each token that a Doc is made of.
    ours = [n for (file, *_), n in counts.items() if not file.endswith((".pyx", ".pxd"))]
    return sum(counts.values()), sum(ours)


def with_all_components(nlp, **config):
    for name, corpus in MORE.items():
        pipe = nlp.add_pipe(name, config=config.get(name, {}))
        pipe.initialize(list, corpus=create_corpus(corpus), progress=False)
    return nlp


@pytest.fixture(scope="module")
def whole(toy):
    return with_all_components(spacy.load(toy / "model"))


def test_a_treebank_pipeline_makes_few_calls_whatever_the_length(toy):
    nlp = spacy.load(toy / "model")
    assert any(token._.extra_words for token in nlp(SHORT))
    (in_all, ours), (_, if_longer) = calls(nlp, SHORT), calls(nlp, LONG)
    assert in_all <= 200
    assert if_longer == ours


def test_all_components_make_few_calls_whatever_the_length(whole):
    (in_all, ours), (_, if_longer) = calls(whole, SHORT), calls(whole, LONG)
    assert in_all <= 600
    assert if_longer == ours


def test_the_parser_adds_few_calls_whatever_the_length(parsed):
    nlp = spacy.load(parsed / "model")
    (in_all, ours), (_, if_longer) = calls(nlp, SHORT), calls(nlp, LONG)
    nlp.remove_pipe("mbl_parser")
    assert in_all - calls(nlp, SHORT)[0] <= 100
    assert if_longer == ours


@pytest.mark.parametrize("format", ["conllu", "columns"])
def test_the_table_gives_the_trees_that_docs_give(parsed, monkeypatch, format):
    model = str(parsed / "model")
    job = worker.Job(model, fingerprint(model, None), None, format)
    texts = [SHORT, "Le chat  lave.\n\nÀ pont à à\tà", "à", LONG, "le chat lave " * 100]
    records = [Record(text, number=number) for number, text in enumerate(texts, 1)]
    by_table = worker.annotate_records(job, records, True)
    monkeypatch.setattr(annotator, "is_ours", lambda nlp: False)
    assert by_table == worker.annotate_records(job, records, True)
    assert b"\tnsubj" in by_table


def test_more_stages_make_no_more_calls(toy):
    stages = PRESETS["accuracy"]["joint_stages"]
    counts = []
    for some in (stages[:4], stages * 2):
        nlp = train_treebank(toy / "dev.conllu", **{"components.mbl_tagger.joint_stages": some})
        counts.append(calls(nlp, SHORT)[1])
    assert counts[0] == counts[1]


@pytest.mark.parametrize("format", ["conllu", "columns"])
@pytest.mark.parametrize("chunker", [{}, {"ents": True}, {"set_ents": True, "spans_key": "own"}])
@pytest.mark.parametrize("tokenizer", ["learned", "spacy"])
def test_the_table_gives_what_docs_give(toy, tmp_path, monkeypatch, format, chunker, tokenizer):
    if tokenizer == "learned":
        nlp = spacy.load(toy / "model")
    else:
        nlp = spacy.blank("en")
        nlp.add_pipe("mbl_tagger").initialize(list, corpus=create_corpus(SAMPLE), progress=False)
    with_all_components(nlp, mbl_chunker=chunker).to_disk(tmp_path)
    job = worker.Job(str(tmp_path), fingerprint(str(tmp_path), None), None, format)
    texts = [SHORT, "The cat saw 2 dogs.  They\tcan (swim).\n\nÀ pont", "?", LONG]
    records = [Record(text, number=number) for number, text in enumerate(texts, 1)]
    by_table = worker.annotate_records(job, records, True)
    monkeypatch.setattr(annotator, "is_ours", lambda nlp: False)
    assert by_table == worker.annotate_records(job, records, True)
    assert b"B-NP" in by_table


def test_annotate_reads_numbers_in_the_pipelines_language(run, tmp_path):
    (lexicon := tmp_path / "words.dict").write_text("two T UW1\ntoe T OW1\n")
    run("train", lexicon, "-o", tmp_path / "model", "--lang", "en", "--preset", "paper")
    assert "Phonemes=T UW1" in run("annotate", tmp_path / "model", input="2\n")

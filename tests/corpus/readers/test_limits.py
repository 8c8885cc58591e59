"""Files past the limits, and files with random damage. FUZZ_ROUNDS makes the search longer."""

import gzip
import os
import random
import re
import warnings
import zlib

import pytest
from spacy.tokens import Doc, DocBin

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.io.limits import MAX_LABELS, MAX_LINE, MAX_SENTENCE, MAX_TOKEN
from spacy_mbl.io.source import CorpusError
from tests.corpus.readers.test_formats import FILES
from tests.helpers import BLANK, python, train

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))
# Each format's text for some words.
SENTENCE = {
    "columns": lambda words: "".join(f"{w}\tX\n" for w in words),
    "slashed": lambda words: " ".join(f"{w}/X" for w in words) + "\n",
    "brackets": lambda words: "(S " + "\n".join(f"(X {w})" for w in words) + ")\n",
    "conllu": lambda words: "".join(
        f"{i}\t{w}\t_\tX" + "\t_" * 6 + "\n" for i, w in enumerate(words, 1)
    ),
}


@pytest.mark.parametrize("format", SENTENCE)
def test_long_words_and_sentences(read, format):
    assert len(read(SENTENCE[format](["a" * MAX_TOKEN]))[0].text.strip()) == MAX_TOKEN
    with pytest.raises(CorpusError, match="line 1: a word has over 10,000 characters"):
        read(SENTENCE[format](["a" * MAX_TOKEN + "a"]))
    with pytest.raises(CorpusError, match=r"line \d+: the sentence has over 100,000 words"):
        read(SENTENCE[format](["a"] * (MAX_SENTENCE + 1)))


def test_too_many_labels():
    with pytest.raises(ValueError, match="10,001 different labels"):
        train([" ".join(f"a/T{n}" for n in range(MAX_LABELS + 1))])


def test_bombs_are_refused_under_a_memory_cap(tmp_path, need):
    need(os.name == "posix" and "LD_PRELOAD" not in os.environ, "memory cannot be capped here")
    (tmp_path / "lines.gz").write_bytes(gzip.compress(b"\n" * 10**7) * 400)
    (tmp_path / "line.gz").write_bytes(gzip.compress(b"a" * MAX_LINE) * 20)
    packer = zlib.compressobj(1)
    (tmp_path / "docs.spacy").write_bytes(
        b"".join(packer.compress(bytes(10**7)) for _ in range(60))
    )
    code = """
import resource, spacy, spacy_mbl.corpus.formats
read, nlp = spacy.registry.readers.get("spacy_mbl.Corpus.v1"), spacy.blank("xx")
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 150_000_000, -1))
for name in ("lines.gz", "line.gz", "docs.spacy"):
    try:
        list(read(name)(nlp))
    except ValueError as error:
        print(error)
"""
    lines, line, docs = python("-c", code, cwd=tmp_path).stdout.splitlines()
    assert re.match("lines.gz: it unpacks to over", lines)
    assert re.match("line.gz, line 1: the line has over 10,000,000", line)
    assert re.match("docs.spacy: it unpacks to over", docs)


SEEDS = {
    **{name: text.encode() for name, text in FILES.items()},
    **{
        path.name: path.read_bytes()[:900].rpartition(b"\n")[0] for path in (SAMPLE, TREES, LEXICON)
    },
    "gzip": gzip.compress(FILES["tabs"].encode(), mtime=0),
    "spacy": DocBin(docs=[Doc(BLANK.vocab, words=["a", "b"], tags=["X", "Y"])]).to_bytes(),
}
PIECES = [
    *(bytes([c]) for c in b'\t\n\r ()/,;"#_-.=|0\0\xe9\xff'),
    b"B-",
    b"<utt>",
    b"1-2",
    b"\xc2\xa0",
    b"\x0c",
    b"",
]


@pytest.mark.parametrize("name", SEEDS)
def test_any_bytes_give_docs_or_an_error_that_names_the_file(read, name):
    rng, outcomes = random.Random(name), set()
    for _ in range(4 * ROUNDS):
        data = bytearray(SEEDS[name])
        for _ in range(rng.choice([1, 1, 3, 20])):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 2, 30])] = rng.choice(PIECES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                outcomes.add(all(map(len, read(bytes(data), "fuzzed"))))
            except CorpusError as error:
                outcomes.add("fuzzed" in str(error))
    assert outcomes == {True}

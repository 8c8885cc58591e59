import gzip
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import pytest
import spacy
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from spacy.pipeline import Sentencizer
from spacy.tokens import DocBin

from spacy_mbl.annotating import annotator, models
from spacy_mbl.annotating.ranges import ranges_of
from spacy_mbl.annotating.tables import annotated_table
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.corpus.writers.fields import WORD
from spacy_mbl.corpus.writers.output_words import sentences_of
from spacy_mbl.io.source import Source
from tests.helpers import ROOT, SAVED_AS, examples, python
from tests.released.make import describe

TEXT = '# 1/2 café (NA) _ "x" .\nThey can swim. We can\tgo.\n\nA dog barked at the cat.\n'
LINES = [line for line in TEXT.splitlines() if line]


@pytest.fixture
def text(tmp_path):
    (tmp_path / "in.txt").write_text(TEXT, "utf-8")
    return tmp_path / "in.txt"


@pytest.fixture(scope="module")
def long(run, model, tmp_path_factory):
    """A file of many shards, and its output from one process."""
    path = tmp_path_factory.mktemp("long") / "in.txt"
    path.write_text("".join(f"They can see boat{n}. It rained.\n" for n in range(1200)))
    return path, run("annotate", model, path)


@pytest.mark.parametrize("suffix", [".conllu", ".tsv", ".mrg", ".spacy"])
def test_each_output_reads_back_as_the_pipeline_annotates(run, model, text, suffix):
    output = text.with_name(f"out{suffix}")
    run("annotate", model, text, "-o", output, "--shard-words", 1)
    words = [t for doc in spacy.load(model).pipe(LINES) for t in doc if not t.is_space]
    found = [t for eg in examples(output) for t in eg.reference if not t.is_space]
    assert [(t.text, t.tag_) for t in found] == [(t.text, t.tag_) for t in words]
    if suffix in (".tsv", ".spacy"):
        assert [t._.chunk_tag for t in found] == [t._.chunk_tag for t in words]
    assert sorted(path.name for path in text.parent.iterdir()) == ["in.txt", output.name]


def test_docbins_are_joined_as_spacy_would(run, model, text):
    run("annotate", model, text, "-o", text.with_name("out.spacy"), "--shard-words", 1)
    nlp = spacy.load(model)
    stored = DocBin().from_disk(text.with_name("out.spacy")).get_docs(spacy.blank("en").vocab)
    assert [[t._.phonemes for t in d] for d in stored] == [
        [t._.phonemes for t in nlp(s)] for s in LINES
    ]


def test_jsonl_keeps_the_other_keys(run, model):
    lines = '{"id": 1e99, "text": "They can swim."}\n{"text": ""}\n'
    first, second = map(
        json.loads, run("annotate", model, "--to", "jsonl", input=lines).splitlines()
    )
    assert (first["meta"], first["sentences"][0]["tag"]) == ({"id": 1e99}, ["PRP", "MD", "VB", "."])
    assert ([0, 4, "NP"] in first["spans"]["chunks"], second["sentences"]) == (True, [])


@pytest.mark.parametrize("saved_as", sorted(SAVED_AS.keys() - {"spaces for tabs"}))
def test_text_however_it_is_saved(run, model, text, saved_as):
    assert run("annotate", model, input=SAVED_AS[saved_as](TEXT)) == run("annotate", model, text)


@pytest.mark.parametrize("corpus", [SAMPLE, TREES, LEXICON], ids=lambda path: path.name)
def test_a_corpus_keeps_its_tokens(run, model, corpus, tmp_path):
    run("annotate", model, corpus, "-o", tmp_path / "out.conllu")
    ours, theirs = (
        [[t.text for t in eg.reference] for eg in examples(p)] for p in (tmp_path, corpus)
    )
    assert ours == theirs


@pytest.mark.parametrize(
    "lines",
    [
        "We swim\nThey go\n",
        "I am up\nso it is\nno\n",
        "Yes, we can.\n",
        "Mele ɖe afi\nEva ɖo me\nWo le ɖe\n",
    ],
)
def test_short_lines_are_text(run, model, lines):
    found = run("annotate", model, "--to", "jsonl", input=lines).splitlines()
    assert [json.loads(line)["text"] for line in found] == lines.splitlines()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"text": "a"}\n{"text": 1}\n', "standard input, line 2: a line needs an object"),
        ('{"text": "a"}\n{"text"\n', "line 2: this is not JSON"),
        ("a b c\n" + "!" * 20_000, "line 2: it has over 10,000 characters in a row"),
    ],
)
def test_bad_input_leaves_the_old_output(run, model, tmp_path, content, message):
    (output := tmp_path / "out.conllu").write_text("old")
    with pytest.raises(ValueError, match=message):
        run("annotate", model, "-o", output, input=content)
    assert output.read_text() == "old"


def test_the_vocabulary_stays_bounded(run, model, long, monkeypatch):
    path, expected = long
    models.load.cache_clear()
    monkeypatch.setattr(annotator, "KEPT_WORDS", 0)
    loaded = []
    monkeypatch.setattr(
        spacy, "load", lambda name, load=spacy.load: loaded.append(load(name)) or loaded[0]
    )
    assert run("annotate", model, path, "--shard-words", 3000) == expected
    (nlp,) = loaded
    assert "boat7" not in nlp.vocab.strings


BLANK, SPANISH = spacy.blank("xx"), spacy.blank("es")
PIECES = [" ", " ", "\n\n", "\t", "\xa0", "a", "¿", ".", ":", ")", "EE.", "UU.", "EE. UU.", "pal"]
ODD_LINES = [
    'He said "',
    '" no . ) Then ?! " she  left',
    "... ,",
    "L'ami des marins lave à pont. Sr. Mora",
    "$5",
    "million don't\tgo",
    "Zoë",
]


@pytest.mark.parametrize("pipeline", ["format-1/pipeline", "format-2/treebank", None])
@pytest.mark.parametrize("to", ["conllu", "columns"])
def test_lines_come_out_the_same_together_as_apart(run, model, monkeypatch, pipeline, to):
    if pipeline is not None:
        model = ROOT / "tests/released" / pipeline
        monkeypatch.setattr(annotator, "is_ours", lambda nlp: True)  # its combiner's voters are
    together = run("annotate", model, "--to", to, "--format", "text", input="\n".join(ODD_LINES))
    monkeypatch.setattr(annotator, "is_ours", lambda nlp: False)
    assert together == run(
        "annotate", model, "--to", to, "--format", "text", input="\n".join(ODD_LINES)
    )


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=9).map("".join), min_size=1, max_size=3))
def test_a_table_has_the_tokens_of_spacys_tokenizer(texts):
    texts = [text.strip() or "a" for text in texts]
    table = annotated_table(SPANISH, [], texts, presegmented=False)
    pairs = zip(table.keys.tolist(), table.columns["SPACY"].tolist(), strict=True)
    found = [table.text_of(key) + " " * space for key, space in pairs]
    assert [found[start:end] for start, end in pairwise(table.starts)] == [
        [t.text_with_ws for t in some] for some in SPANISH.pipe(texts)
    ]


@given(st.lists(st.text("a.?)中。 \n", max_size=12), min_size=1, max_size=3))
def test_unmarked_sentences_end_where_spacys_sentencizer_ends_them(texts):
    docs = list(BLANK.pipe(texts))
    found = [[s.columns["word"] for s in some] for some in sentences_of(docs, [WORD])]
    sentences = (doc.sents if doc else () for doc in map(Sentencizer(), docs))
    words = [[[t.text for t in s if not t.is_space] for s in some] for some in sentences]
    assert found == [list(filter(None, some)) for some in words]


@pytest.mark.parametrize("options", [(), ("--paragraphs",), ("--to", "columns")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_workers_can_read_and_write_for_themselves(run, model, tmp_path, options, encoding):
    (tmp_path / "empty.txt").touch()
    text = "\r\n".join(line + "\r\n \r\n" * (n % 3 == 0) for n, line in enumerate(ODD_LINES * 3))
    (tmp_path / "in.txt").write_bytes(text.encode(encoding))
    (tmp_path / "in.jsonl").write_text('{"text": "A cat.", "id": 1}\n' * 5)
    files = [tmp_path / name for name in ("empty.txt", "in.txt", "in.jsonl")]
    command = ["annotate", model, *files, "--encoding", encoding.removesuffix("-sig"), *options]
    run(*command, "-o", tmp_path / "out", "--shared-files", "--shard-words", 7)
    assert (tmp_path / "out").read_text("utf-8") == run(*command)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a cat\n" * 500 + b"a \0\n", "line 501: it has a NUL"),
        (gzip.compress(b"a cat\n"), "cannot cut gzip"),
        ("a cat\n".encode("utf-16"), "cannot cut gzip, .xlsx, UTF-16"),
        (b"a/DT cat/NN\n", "takes text or JSON lines of text, not slashed"),
    ],
    ids=["line", "gzip", "utf-16", "corpus"],
)
def test_what_workers_cannot_read_for_themselves(run, model, tmp_path, content, message):
    (path := tmp_path / "in.txt").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        run("annotate", model, path, "-o", tmp_path / "out", "--shared-files", "--shard-words", 50)


def test_a_worker_that_lacks_the_file_says_so(tmp_path):
    (path := tmp_path / "in.txt").write_text("A cat.")
    (only,) = ranges_of(Source(path), "text", {}, 9, paragraphs=False, learned=False)
    path.unlink()
    with pytest.raises(OSError, match=r"The worker on .* lacks .* leave out --shared-files"):
        only.read()


def start(*arguments):
    command = [sys.executable, "-m", "spacy_mbl", "annotate", *map(str, arguments)]
    job = subprocess.Popen([*command, "--shard-words", "300"], stderr=subprocess.PIPE, text=True)
    assert [job.stderr.readline() for _ in range(3)][-1] == "shard 3\n"
    return job


def workers_of(job):
    with open(f"/proc/{job.pid}/task/{job.pid}/children") as file:
        children = file.read().split()
    return [
        int(pid) for pid in children if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
def test_a_lost_worker_and_a_killed_job_lose_nothing(model, long, tmp_path):
    (path, expected), output = long, tmp_path / "out.conllu"
    with start(model, path, "-o", output, "--workers", 2) as job:
        os.kill(workers_of(job)[0], signal.SIGKILL)
        job.communicate()
    assert (job.returncode, output.read_text()) == (0, expected)

    output.unlink()
    with start(model, path, "-o", output, "--workers", 2) as job:
        job.kill()
        job.communicate(timeout=60)  # the pipe stays open for as long as any worker lives
    assert not output.exists()
    done = python("-m", "spacy_mbl", "annotate", model, path, "-o", output, "--shard-words", 300)
    assert ("shard 3 was done already" in done.stderr, output.read_text()) == (True, expected)


@pytest.mark.parametrize("shared", [(), ("--shared-files",)])
def test_a_dask_cluster_that_loses_a_worker(model, long, tmp_path, shared):
    (path, expected), output = long, tmp_path / "out.conllu"
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victim, _ = client.run(os.getpid).values()
        where = ("--scheduler", cluster.scheduler_address, *shared)
        with start(model, path, "-o", output, *where) as job:
            os.kill(victim, signal.SIGKILL)
            assert not output.exists()
            job.communicate()
        loads = client.run(lambda: models.load.cache_info().misses).values()
    assert (job.returncode, output.read_text(), max(loads)) == (0, expected, 1)


def test_threads_can_share_a_whole_pipeline():
    nlp = spacy.load(ROOT / "tests/released/format-1/pipeline")
    texts = [f"They can w{i}ed a can{i}. The dog ran." for i in range(60)]
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(lambda text: describe(nlp(text)), texts))
    assert shared == [describe(nlp(text)) for text in texts]

"""A real server on the loopback: its routes, its refusals, and how it stops."""

import os
import re
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

import pytest
import spacy

from spacy_mbl.serving import schemas
from spacy_mbl.serving.guard import Rules
from tests.helpers import python
from tests.server import FORM, Server, answer_on

TEXT = "The cats don't swim.  They can can a can."
ALL = {"tokenizer": "", "tagger": "", "parser": ""}
FRIEND = "https://friend.example"
# A component that holds a request until the test lets it go, or that ends its worker.
HOLDING = """
import os, pathlib, time
from spacy.language import Language

@Language.component("holding")
def holding(doc):
    folder = pathlib.Path(__file__).parent
    if doc.text == "crash":
        os._exit(1)
    if doc.text == "hold":
        (folder / f"{os.getpid()}.held").touch()
        while not (folder / "go").exists():
            time.sleep(0.01)
    return doc
"""


@pytest.fixture(scope="module")
def server(english):
    options = ("--allow-origin", FRIEND, "--allow-host", "nlp.example", "--max-body", 10_000)
    with Server(english, *options) as running:
        yield running


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_udpipes_routes_take_a_query_or_a_form(server):
    steps = {"english-sample": ["tokenizer", "tagger", "parser"]}
    for method in ("GET", "POST"):
        listing = server.request(method, "/models").json
        assert listing == {"models": steps, "default_model": "english-sample"}
    answer = server.udpipe(TEXT, **ALL).json
    assert answer == server.request("GET", "/process?" + urlencode({"data": TEXT, **ALL})).json
    assert list(answer) == ["model", "acknowledgements", "result"]
    assert "\tcats\tcat\tNOUN\tNNS\tNumber=Plur\t5\tnsubj\t_\t_\n" in answer["result"]
    missing = server.request("GET", "/process")
    assert missing[::2] == (400, "The parameter 'data' is missing.\n")
    assert missing.headers["content-type"].startswith("text/plain")


def test_the_json_route_gives_all_that_the_pipeline_does(server, english):
    found, doc = server.post("/annotate", text=TEXT).json, spacy.load(english)(TEXT)
    first, words = found["sentences"][0], [t for t in next(doc.sents) if not t.is_space]
    assert schemas.Annotation(**found).model_dump(exclude_unset=True).keys() == found.keys()
    assert first.keys() <= schemas.Sentence.model_fields.keys()
    assert [TEXT[a:b] for a, b in zip(first["start"], first["end"], strict=True)] == first["word"]
    assert first["dep"] == [t.dep_.lower() for t in words]
    assert first["chunk"] == [t._.chunk_tag for t in words]
    assert first["phonemes"] == [" ".join(t._.phonemes) for t in words]
    assert first["brackets"] == next(doc.sents)._.parse_string
    assert first["confidence"] == {
        "mbl_tagger": pytest.approx([t._.tag_confidence for t in words], abs=1e-4),
        "mbl_parser": pytest.approx([t._.dep_confidence for t in words], abs=1e-4),
    }
    assert server.post("/annotate", text="").json["sentences"] == []


def test_explanations(server, english):
    nlp, text = spacy.load(english), "They can <b> swim."
    found = server.post("/explain", text=text, start=6).json
    said = {one["component"]: one for one in found["explanations"]}
    assert (found["word"], list(said)) == ("can", ["tokenizer", *nlp.pipe_names])
    assert said["mbl_tagger"]["text"] == str(nlp.get_pipe("mbl_tagger").explain(nlp(text), 1))
    marked = server.post("/explain", text=text, start=9, component="mbl_tagger", details=True).json
    assert "&lt;" in marked["explanations"][0]["html"]


@pytest.mark.parametrize(
    ("path", "fields", "problem"),
    [
        ("/annotate", {}, "body.text: Field required"),
        ("/annotate", {"text": "a", "tagger": ""}, "body.tagger: Extra inputs"),
        ("/annotate", {"text": "a\n\ud800"}, "text"),
        ("/annotate", {"text": "a", "model": "wo"}, "no model 'wo'"),
        ("/explain", {"text": "a b", "start": 1}, "no word at character 1"),
        ("/explain", {"text": "a", "start": 0, "component": "x"}, "No component 'x'"),
    ],
)
def test_bad_json_is_named(server, path, fields, problem):
    answer = server.post(path, **fields)
    assert (answer.status, problem in answer.text) == (400, True), answer.text


@pytest.mark.parametrize("body", [b"", b'{"text": ', b'{"text": "\xff"}', b"[" * 5000], ids=len)
def test_a_body_that_is_no_json_is_refused(server, body):
    answer = server.request("POST", "/annotate", body, Content_Type="application/json")
    assert (answer.status, answer.text[:28]) == (400, "body: this is not valid JSON")


@pytest.mark.parametrize("kind", ["text/plain", "application/x-www-form-urlencoded"])
def test_json_under_another_media_type_is_refused(server, kind):
    answer = server.request("POST", "/annotate", '{"text": "a"}', Content_Type=kind)
    assert (answer.status, answer.text[:5]) == (400, "body:")


def test_the_openapi_page_needs_no_other_host(server):
    page = server.request("GET", "/docs").text
    assert "//" not in "".join(addresses := re.findall(r'(?:src|href)="(.*?)"', page))
    assert [server.request("HEAD", address).status for address in addresses] == [200] * 3
    paths = server.request("GET", "/openapi.json").json["paths"]
    assert paths.keys() == {"/process", "/models", "/annotate", "/explain", "/health"}


def test_a_foreign_host_is_refused(server):
    hosts = [f"localhost:{server.port}", "[::1]", "NLP.example", "other.example", "192.0.2.1", "["]
    statuses = [server.request("GET", "/health", Host=host).status for host in hosts]
    assert statuses == [200, 200, 200, 400, 400, 400]
    everywhere = Rules("0.0.0.0", (), (), 1, 1)
    hosts = ["192.0.2.1:80", socket.gethostname(), "other.example", "a@localhost"]
    assert list(map(everywhere.is_own, hosts)) == [True, True, False, False]


def test_only_the_named_origins_are_let_in(server):
    def get(**headers):
        answer = server.request("GET", "/process?data=", **headers)
        return answer.status, answer.headers.get("access-control-allow-origin")

    assert get(Origin=FRIEND) == (200, FRIEND)
    assert get(Origin=server.url) == get(Sec_Fetch_Site="same-origin") == (200, None)
    assert get(Origin="https://other.example") == get(Origin="null") == (403, None)
    assert get(Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="image") == (403, None)


def test_a_large_body_is_refused_before_it_is_read(server):
    connection = server.connect()
    connection.request("POST", "/process", headers={"Content-Length": "10001", **FORM})
    assert answer_on(connection)[::2] == (
        413,
        "The body has over 10,000 bytes. Send the text in parts.\n",
    )
    assert server.request("POST", "/process", iter([b"a" * 6000] * 2), **FORM).status == 413
    assert server.request("POST", "/process", b"a" * 10**7, Connection="close").status == 413
    assert server.udpipe("a " * 4900, tokenizer="").status == 200


def test_many_clients_get_what_one_does(server):
    texts = [f"They can {n} can a can. " * (1 + n % 5) for n in range(64)]
    with ThreadPoolExecutor(32) as clients:
        together = list(clients.map(lambda text: server.udpipe(text, **ALL).json, texts))
    assert together == [server.udpipe(text, **ALL).json for text in texts]


def test_a_port_in_use_is_named(server, english):
    done = python("-m", "spacy_mbl", "serve", english, "--port", server.port, check=False)
    assert f"Error: cannot listen on 127.0.0.1, port {server.port}" in done.stderr


def test_workers_share_a_bounded_queue_survive_a_crash_and_finish_on_sigterm(tmp_path):
    (code := tmp_path / "holding.py").write_text(HOLDING)
    spacy.util.import_file("holding", code)
    nlp = spacy.blank("xx")
    nlp.add_pipe("holding")
    nlp.to_disk(tmp_path / "model")
    options = ("--code", code, "--workers", 2, "--max-queue", 2)
    with Server(tmp_path / "model", *options) as server, ThreadPoolExecutor(2) as clients:
        try:
            assert server.post("/annotate", text="crash").status == 503
            held = [clients.submit(server.post, "/annotate", text="hold") for _ in range(2)]
            until(lambda: len(list(tmp_path.glob("*.held"))) == 2)
            assert server.request("GET", "/health").json == {"status": "ok"}
            full = server.post("/annotate", text="a")
            assert (full.status, full.headers["retry-after"]) == (503, "1")
            workers = [int(file.stem) for file in tmp_path.glob("*.held")]
            for pid in (server.process.pid, *workers):
                os.kill(pid, signal.SIGTERM)
            until(lambda: socket.socket().connect_ex(("127.0.0.1", server.port)))
        finally:
            (tmp_path / "go").touch()
        assert [future.result().json["text"] for future in held] == ["hold"] * 2
        assert server.process.wait(60) == 0
        assert [pid for pid in workers if Path(f"/proc/{pid}").exists()] == []

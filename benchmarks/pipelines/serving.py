"""The server on the loopback: what it adds to a call, many clients, workers, and memory."""

import json
import random
import re
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from itertools import accumulate, cycle, islice
from pathlib import Path
from statistics import median
from string import ascii_lowercase
from typing import NamedTuple
from urllib.parse import urlencode

import spacy
from playwright.sync_api import sync_playwright

from benchmarks import harness
from benchmarks.harness import Setup, rate, timed
from benchmarks.pipelines import calls, treebanks

TREEBANK = "ud-fr-sequoia"
N_CLIENTS, SECONDS = 32, 60
N_WORDS, PER_REQUEST = 1_000_000, 2000  # distinct ones
SENTENCES_PER_TEXT = 20
MORE_ROUNDS = 5  # times as many for one sentence, whose rounds differ by half their time
PAGE_WORDS, N_LESSONS = 2000, 20
CHROMIUM_OPTIONS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
# Presses a button, and gives the milliseconds until the page has drawn what came of it.
_TIMED_CLICK = """async (selector) => {
    const started = performance.now();
    document.querySelector(selector).click();
    do await new Promise(requestAnimationFrame); while (document.body.matches(".busy"));
    await new Promise((resolve) => setTimeout(resolve));
    if (document.querySelector("#status.error")) throw new Error(selector);
    return performance.now() - started;
}"""


class Server(NamedTuple):
    pid: int
    port: int

    def connect(self) -> closing[HTTPConnection]:
        return closing(HTTPConnection("127.0.0.1", self.port))

    def gigabytes(self) -> float:
        """Return the memory that it and its workers hold now."""
        tasks = Path(f"/proc/{self.pid}/task").glob("*/children")
        pids = [str(self.pid), *(pid for task in tasks for pid in task.read_text().split())]
        statuses = (Path(f"/proc/{pid}/status").read_text() for pid in pids)
        return sum(int(re.findall(r"VmRSS:\s*(\d+)", own)[0]) for own in statuses) * 1024 / 1e9


@contextmanager
def running(model: Path, *options: object) -> Iterator[tuple[Server, str]]:
    """Yield a server, and what it said when it started."""
    command = [*treebanks.COMMAND, "serve", str(model), "--port", "0", *map(str, options)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            while "Serving" not in said and process.stderr and (line := process.stderr.readline()):
                said += line
            yield Server(process.pid, int(re.findall(r":(\d+)", said)[-1])), said
        finally:
            process.terminate()


def ask(connection: HTTPConnection, text: str, route: str = "/process") -> tuple[int, bytes]:
    body = urlencode({"data": text, "tokenizer": "", "tagger": "", "parser": ""})
    kind = "application/x-www-form-urlencoded"
    if route != "/process":
        body, kind = json.dumps({"text": text}), "application/json"
    connection.request("POST", route, body.encode(), {"Content-Type": kind})
    response = connection.getresponse()
    return response.status, response.read()


def trained(setup: Setup) -> tuple[Path, list[str], list[str]]:
    """Return a model with a parser, and sentences to warm it up with and to time."""
    train, dev, test = treebanks.files(setup, TREEBANK)
    harness.run(*treebanks.COMMAND, "train", train, "-o", model := setup.work / "served")
    return model, calls.sentences_in(dev or train), calls.sentences_in(test)


def measure(setup: Setup) -> None:
    model, warm_up, sentences = trained(setup)
    runners = {"`nlp(sentence)`": partial(calls.seconds, model, "call", warm_up, sentences)}
    for route in ("/process", "/annotate"):
        runners[f"`{route}`"] = partial(_one_client, model, route, warm_up, sentences)
    medians = harness.alternate(runners, MORE_ROUNDS * setup.rounds)
    times = [1000 * seconds / len(sentences) for seconds in medians.values()]
    pairs = zip(runners, times, strict=True)
    rows = [[name, f"{ms:.2f}", f"{ms - times[0]:.2f}"] for name, ms in pairs]
    setup.report("One sentence, served", ["", "ms", "More than a call"], rows)

    texts = [" ".join(sentences[n:][:SENTENCES_PER_TEXT]) for n in range(0, len(sentences), 5)]
    rows = []
    for name, some, seconds in (("A sentence", sentences, SECONDS), ("20 sentences", texts, 15)):
        one, two = (_many_clients(model, n, some, seconds / n) for n in (1, 2))
        faults = (str(a + b) for a, b in zip(one[1:], two[1:], strict=True))
        rows.append([name, rate(one[0]), rate(two[0]), f"{two[0] / one[0]:.2f}", *faults])
    header = ["A request has", "One worker", "Two", "Ratio", "Errors", "Other results"]
    setup.report("32 clients, in requests a second", header, rows)
    setup.report("The server's memory", ["Distinct words", "GB"], list(_memory(model)))


def lessons(setup: Setup) -> None:
    """Time a lesson in Chromium, from the click until the page shows what else changed."""
    model, _, sentences = trained(setup)
    (setup.work / "served.lessons.jsonl").unlink(missing_ok=True)
    nlp = spacy.load(model)
    n_words = accumulate(len(nlp.make_doc(sentence)) for sentence in sentences)
    text = " ".join(sentences[: 1 + sum(n < PAGE_WORDS for n in n_words)])
    with running(model, "--teach") as (_, said), sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_OPTIONS)
        (page := browser.new_page()).goto(re.findall(r"http\S+", said)[0])
        page.fill("#text", text)
        page.evaluate(_TIMED_CLICK, "#source button")
        learning = []
        for _ in range(N_LESSONS):
            page.evaluate(_TIMED_CLICK, "#next")
            page.wait_for_timeout(500)  # for the drawings and the reasons
            learning.append(page.evaluate(_TIMED_CLICK, ".open .primary"))
        undoing = page.evaluate(_TIMED_CLICK, "#lessons li button")
    times = {
        "The first lesson": learning[0],
        f"The median of {N_LESSONS}": median(learning),
        "The slowest": max(learning),
        f"Undoing one of the {N_LESSONS}": undoing,
    }
    rows = [[name, f"{ms / 1000:.2f}"] for name, ms in times.items()]
    setup.report("A lesson on the page", ["", "Seconds"], rows)


def _one_client(model: Path, route: str, warm_up: Sequence[str], sentences: Sequence[str]) -> float:
    with running(model) as (server, _), server.connect() as connection:
        ask(connection, "\n\n".join(warm_up), route)
        return timed(lambda: [ask(connection, sentence, route) for sentence in sentences])


def _many_clients(
    model: Path, n_workers: int, texts: Sequence[str], seconds: float
) -> tuple[float, int, int]:
    """Return the requests a second, the errors, and the results that one client did not get."""
    with running(model, "--workers", n_workers) as (server, _):
        with server.connect() as connection:
            expected = {text: ask(connection, text) for text in texts}

        def client(number: int) -> list[tuple[bool, bool]]:
            outcomes = []
            with server.connect() as own:
                for text in islice(cycle(texts), 7 * number, None):
                    answer = ask(own, text)
                    outcomes.append((answer[0] != 200, answer != expected[text]))
                    if time.perf_counter() > started + seconds:
                        break
            return outcomes

        started = time.perf_counter()
        with ThreadPoolExecutor(N_CLIENTS) as clients:
            found = [outcome for some in clients.map(client, range(N_CLIENTS)) for outcome in some]
        errors, others = map(sum, zip(*found, strict=True))
        return len(found) / (time.perf_counter() - started), errors, others


def _memory(model: Path) -> Iterator[list[str]]:
    chance = random.Random(0)
    with running(model) as (server, _), server.connect() as connection:
        for n_sent in range(PER_REQUEST, N_WORDS + 1, PER_REQUEST):
            words = ("".join(chance.choices(ascii_lowercase, k=9)) for _ in range(PER_REQUEST))
            text = "".join(w + (" " if n % 10 else ".\n\n") for n, w in enumerate(words, 1))
            status, said = ask(connection, text, "/process" if n_sent % 10_000 else "/annotate")
            if status != 200:
                raise RuntimeError(said)
            if n_sent in (N_WORDS // 5, N_WORDS // 2, N_WORDS):
                yield [f"{n_sent:,}", f"{server.gigabytes():.2f}"]

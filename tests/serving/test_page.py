"""The page from end to end, in headless Chromium."""

import shutil
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
import spacy
from playwright.sync_api import expect

from spacy_mbl.cli.demo import TREEBANK
from tests.helpers import invalid_in
from tests.server import Server

TEXT = "They zip fast. The old man the boats.\n\nZip it. We like the zip."
MARKUP = "<img/src=x/onerror=document.title='run'>"


class Tab:
    """A page, which must raise no error and call no other host."""

    def __init__(self, context, server, text, *, with_token=True):
        self.page = page = context.new_page()
        self.faults = []
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("request", lambda r: r.url.startswith(server.url) or self.faults.append(r.url))
        page.goto(f"{server.url}/#token={server.token}" if with_token else server.url)
        page.fill("#text", text)
        self.press("Control+Enter")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            expect(self.page.locator("body.busy")).to_have_count(0, timeout=60_000)

    def type(self, key, value):
        self.press(key)
        self.page.keyboard.insert_text(value)
        self.press("Enter")

    def choose(self, form, nth=0):
        self.page.locator(".word .form").get_by_text(form, exact=True).nth(nth).click()
        self.press("Shift")

    def column(self, name):
        return self.page.locator(f".open .{name}").all_inner_texts()

    def sentences(self):
        rows = self.page.locator(".words").all()
        return [" ".join(row.locator(".form").all_inner_texts()) for row in rows]

    @property
    def status(self):
        return self.page.inner_text("#status")

    @property
    def lessons(self):
        return self.page.locator("#lessons li > span").all_inner_texts()

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.click(button)
        return download.value.path()


@pytest.fixture(scope="module")
def teacher(english, tmp_path_factory):
    model = shutil.copytree(english, tmp_path_factory.mktemp("page") / "model")
    with Server(model, "--teach", "--allow-origin", "*") as server:
        yield server


@pytest.fixture
def open_tab(browser, teacher):
    """Opens tabs. Any lessons that they leave are taken back."""
    tabs = []

    def start(text=TEXT, server=teacher, *, with_token=True, **options):
        tabs.append(Tab(browser.new_context(**options), server, text, with_token=with_token))
        return tabs[-1]

    yield start
    for tab in tabs:
        tab.page.context.close()
        assert tab.faults == []
    model = teacher.post("/page/read", text="").json["model"]
    change = {"forget": [lesson["text"] for lesson in model["lessons"]]}
    owner = {"Authorization": f"Bearer {teacher.token}"}
    assert teacher.post("/page/change", owner, change=change, revision=model["revision"]).json


def test_a_correction_by_keyboard_shows_what_else_changed_and_can_be_undone(open_tab):
    tab = open_tab()
    page, before = tab.page, tab.page.locator(".tag").all_inner_texts()
    expect(page.locator(".open figure")).to_have_count(3)
    tab.press("ArrowRight")
    expect(page.locator("#reasons details").first).to_contain_text("likely, against")
    expect(page.locator("#notes-tag button").first).to_contain_text("%")
    tab.type("t", "VVB")
    assert "VVB is new to the model" in page.inner_text("#notes-tag")
    tab.press("a")
    assert tab.status == "Learned.\nThe tag 'VVB' is new to mbl_tagger."
    assert tab.lessons == ["They zip fast."]
    assert page.locator("#changes li b").first.inner_text() == "Zip"
    assert page.locator(".changed").count() == page.locator("#changes li").count() > 0
    assert page.locator(".open .changed").count() == 0
    tab.press("c")
    expect(page.locator(".changed[aria-current]")).to_be_focused()
    tab.press("u", "Enter")
    assert (tab.lessons, page.locator(".tag").all_inner_texts()) == ([], before)


def test_one_key_goes_through_the_sentences_by_their_worth(open_tab, teacher):
    tab, visited = open_tab(), []
    sentences = teacher.post("/page/read", text=TEXT).json["sentences"]
    for _ in sentences:
        tab.press("n")
        visited.append(tab.column("form"))
    best_first = sorted(sentences, key=lambda sentence: -sentence["worth"])
    assert visited == [[word["word"] for word in own["words"]] for own in best_first]
    assert tab.page.locator(".doubtful, .unsure").count() > 0


def test_every_label_can_be_changed_and_downloaded(open_tab):
    tab = open_tab()
    tab.choose("man")
    tab.type("t", "VBZ")
    assert (tab.column("upos")[2], "Person=3" in tab.column("feats")[2]) == ("VERB", True)
    for key, value in (("t", "VBP"), ("l", "mann"), ("f", "Tense=Past"), ("h", "0")):
        tab.type(key, value)
    tab.press("ArrowLeft")
    for key, value in (("p", "NOUN"), ("h", "3"), ("r", "nsubj:odd")):
        tab.type(key, value)
    for key, value, problem in (("p", "NOM", "Word 2: 'NOM' is not"), ("h", "9", "from 0 to 6")):
        tab.type(key, value)
        assert problem in tab.status
    tab.choose("boats")
    tab.page.locator(".open .word").nth(2).click(modifiers=["Shift"])
    tab.press("Shift", "a")
    for button in ("#download-lessons", "#download-text"):
        lines = (path := tab.download(button)).read_text("utf-8").splitlines()
        rows = {cells[1]: cells for line in lines if len(cells := line.split("\t")) > 1}
        assert rows["man"][2:8] == ["mann", "VERB", "VBP", "Tense=Past", "0", "root"]
        assert (rows["old"][3], *rows["old"][6:8], rows["boats"][6]) == (
            "NOUN",
            "3",
            "nsubj:odd",
            "3",
        )
        assert invalid_in(path) == []


def test_words_and_sentences_are_split_and_joined(open_tab):
    tab = open_tab("They wanna swim in New  York we like du boats. We can. They fish.")
    before = tab.sentences()
    tab.choose("wanna")
    tab.type("s", "wan + na")
    tab.press("m", "ArrowRight", "b", "x")
    assert tab.sentences() == before
    for form, keys in (("wanna", "wan + na"), ("du", "de + le")):
        tab.choose(form)
        tab.type("s", keys)
    for form, key in (("New", "j"), ("we", "b"), ("we", "a"), ("can", "m"), ("can", "a")):
        tab.choose(form)
        tab.press(key)
    tab.page.reload()
    expected = ["They wan na swim in New York", "we like de le boats .", "We can . They fish ."]
    expect(tab.page.locator(".taught")).to_have_count(3)
    assert tab.sentences() == expected
    assert tab.page.locator(".token small").all_inner_texts() == ["du"]
    assert tab.page.locator(".form").get_by_text("New York").count() == 1


def test_two_tabs_cannot_silently_overwrite_each_other(open_tab):
    one, other = open_tab(), open_tab()
    for tab, lemma in ((one, "first"), (other, "second")):
        tab.type("l", lemma)
        tab.press("a")
    assert "another tab. This sentence has a lesson, which yours would replace" in other.status
    assert (other.column("lemma")[0], open_tab().column("lemma")[0]) == ("second", "first")
    other.press("a")
    assert (other.lessons, open_tab().column("lemma")[0]) == (["They zip fast."], "second")


def test_text_and_labels_stay_text(open_tab):
    tab = open_tab(f"They {MARKUP} </svg><script>document.title='run'</script> swim.")
    for key in "tlr":
        tab.type(key, MARKUP)
    tab.press("a")
    expect(tab.page.locator(".open figure").first).to_be_visible()
    expect(tab.page.locator("#reasons")).to_contain_text(MARKUP)
    assert tab.column("lemma")[0] == MARKUP
    assert tab.page.locator("body img, body script").count() == 0


def test_a_script_that_runs_leftwards_in_a_narrow_window(open_tab, tmp_path):
    tab = open_tab("", viewport={"width": 360, "height": 640})
    (file := tmp_path / "text.txt").write_text("הילד קרא ספר גדול מאוד אתמול בערב בבית.", "utf-16")
    tab.page.set_input_files("#file", file)
    expect(tab.page.locator(".open figure svg").first).to_be_attached()
    first, second = (tab.page.locator(".word").nth(n).bounding_box() for n in (0, 1))
    assert first["x"] > second["x"]
    tab.press("ArrowLeft")
    assert tab.page.inner_text("[aria-current] .form") == "קרא"
    tab.page.dispatch_event("[aria-current]", "keydown", {"key": "ך", "code": "KeyL"})
    expect(tab.page.locator("#field-lemma")).to_be_focused()
    widths = "[...document.querySelectorAll('html, main, aside')].map(e => e.scrollWidth)"
    assert max(tab.page.evaluate(widths)) <= 360


def test_only_the_owner_teaches(open_tab, teacher):
    tab = open_tab(with_token=False)
    tab.page.keyboard.press("a")
    for token in ("wrong", teacher.token):
        assert tab.lessons == []
        expect(tab.page.locator("#token-text")).to_have_value("")
        tab.page.fill("#token-text", token)
        tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#lessons li")).to_have_count(1)

    class Blank(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(404)

    # Even a page that is let in, and that has the token.
    revision = teacher.post("/page/read", text="").json["model"]["revision"]
    body = {"revision": revision, "change": {"forget": tab.lessons}}
    owner = {"Authorization": f"Bearer {teacher.token}"}
    send = """([url, headers, body]) => fetch(url, {method: "POST", body: JSON.stringify(body),
        headers: {...headers, "Content-Type": "application/json"}}).then(r => r.status, () => 0)"""
    with HTTPServer(("127.0.0.1", 0), Blank) as site:
        Thread(target=site.serve_forever, daemon=True).start()
        (page := tab.page.context.new_page()).goto(origin := f"http://127.0.0.1:{site.server_port}")
        assert page.evaluate(send, [f"{teacher.url}/annotate", {}, {"text": "a"}]) == 200
        assert page.evaluate(send, [f"{teacher.url}/page/change", {}, body]) == 403
        assert page.evaluate(send, [f"{teacher.url}/page/change", owner, body]) == 0
        page.close()
        site.shutdown()
    assert teacher.post("/page/change", {**owner, "Origin": origin}, **body).status == 403
    assert teacher.post("/page/save", revision=revision).status == 401
    assert teacher.post("/page/read", text="").json["model"]["revision"] == revision


def test_a_killed_server_loses_no_lesson_and_only_save_changes_the_folder(open_tab, run, tmp_path):
    def files():
        return {file: file.read_bytes() for file in model.rglob("*") if file.is_file()}

    run("train", TREEBANK, "-o", model := tmp_path / "model")
    before = files()
    with Server(model, "--teach") as server:
        tab = open_tab(server=server)
        tab.type("l", "kept")
        tab.press("a", "ArrowDown", "a", "u", "Enter")
        server.process.kill()
    tab.type("l", "lost")
    assert "does not answer" in tab.status
    with (tmp_path / "model.lessons.jsonl").open("a") as journal:
        journal.write('{"learn": [{"wor')
    with Server(model, "--teach", "--corpus", TREEBANK) as server:
        tab = open_tab(server=server)
        assert (tab.lessons, tab.column("lemma")[0]) == (["They zip fast."], "kept")
        tab.choose("old")
        expect(tab.page.locator("#reasons mark").first).to_be_visible()
        assert files() == before
        tab.page.click("#save")
        expect(tab.page.locator("#status")).to_have_text("The model is saved.")
    assert spacy.load(model)(TEXT)[0].lemma_ == "kept"
    assert (tmp_path / "model.lessons.jsonl").read_bytes() == b""


def test_with_corrections_off_the_page_only_reads_and_the_openapi_page_works(open_tab, english):
    with Server(english) as server:
        tab = open_tab(server=server, with_token=False)
        tab.type("t", "XX")
        tab.press("a")
        assert "XX" not in tab.column("tag")
        assert "--teach" in tab.page.inner_text("#lessons")
        refused = server.post(
            "/page/change", {"Authorization": "Bearer None"}, change={}, revision=""
        )
        assert (refused.status, "Corrections are off" in refused.text) == (403, True)
        tab.page.goto(f"{server.url}/docs")
        expect(tab.page.locator("body")).to_contain_text("/annotate")

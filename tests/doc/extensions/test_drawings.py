"""What a notebook shows."""

import pickle
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
import srsly
from spacy.tokens import Doc, Span

from spacy_mbl import TrainingCorpus, add_extensions
from spacy_mbl.drawing.spans import Bracket, draw_tree
from tests.helpers import BLANK, train

EVIL = "<script>alert&amp;\"'</script>"


def parsed(html):
    elements, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: elements.add(tag), texts.append
    parser.feed(html)
    return elements, texts


def places(svg):
    texts = ElementTree.fromstring(svg).findall("{*}text")
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}


@pytest.fixture
def doc():
    add_extensions()
    doc = Doc(BLANK.vocab, words=["a", "\n", EVIL, "ran"], tags=["D", "_SP", "<i>", "V"])
    doc.spans["chunks"] = [Span(doc, 0, 3, "<u>")]
    doc.spans["brackets"] = [Span(doc, 0, 4, "S"), Span(doc, 0, 3, "<u>")]
    return doc


@pytest.mark.parametrize("name", ["drawing", "chunk_drawing"])
def test_text_stays_text(doc, name):
    for drawing in (doc[:]._.get(name), doc._.get(name)):
        elements, texts = parsed(drawing._repr_html_())
        assert not elements & {"script", "i", "u"}
        assert {"a", EVIL, "ran", "<u>"} <= set(texts)


def test_a_drawing_is_a_plain_string_to_a_program(doc):
    text = f"[<u> a {EVIL}] ran"
    assert doc[:]._.chunk_drawing == text
    assert type(pickle.loads(pickle.dumps(doc[:]._.drawing))) is str
    assert srsly.json_loads(srsly.json_dumps(doc.to_json(["chunk_drawing"])))["_"] == {
        "chunk_drawing": [text]
    }


def test_a_constituent_stands_above_its_children_in_the_direction_of_writing():
    brackets = [Bracket(0, 3, "S"), Bracket(0, 2, "NP")]
    at = places(draw_tree(["a", "cat\x01", "ran"], "DNV", brackets))
    assert at["D"][0] < at["NP"][0] < at["N"][0] < at["V"][0]
    assert at["S"][1] < at["NP"][1] < at["V"][1] < at["ran"][1] == at["cat\\x01"][1]
    at = places(draw_tree(["\u05d0", "\u05d1", "\u05d2"], "DNV", brackets))
    assert at["D"][0] > at["N"][0] > at["V"][0]


def test_an_explanation_draws_its_sentences_and_its_cases(tmp_path):
    (path := tmp_path / "<u>.tsv").write_text("word\ttag\n" + f"a\tD\n{EVIL}\t<i>\n\n" * 5)
    nlp = train(path)
    why = nlp.get_pipe("mbl_tagger").explain(Doc(nlp.vocab, words=["a", EVIL]), 1)
    cited = TrainingCorpus(nlp, path).cite(why)
    for drawn in (why, cited):
        elements, texts = parsed(drawn._repr_html_())
        assert not elements & {"script", "i", "u"}
        assert {part.text for part in cited} <= set(texts)
    assert {EVIL, f"{path}:3"} <= set(texts)

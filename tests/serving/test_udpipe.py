"""UDPipe's protocol, with its own readers and writers as the judges of the formats."""

import unicodedata
from base64 import b64encode
from email.message import EmailMessage
from email.policy import HTTP
from urllib.parse import urlencode

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from ufal import udpipe

from spacy_mbl.annotating import annotator
from spacy_mbl.serving.models import Models
from spacy_mbl.serving.udpipe.parameters import Message
from spacy_mbl.serving.udpipe.process import process
from tests.helpers import invalid_in
from tests.treebank import text_of, treebank

GOLD = treebank(12, seed=5, trees=True)
TEXT = " Le chat mange du pont.  L'ami  porte 12 000 ballons?\n\nLes marins lavelo\nà pont.\n"
ALL = {"tokenizer": "", "tagger": "", "parser": ""}


@pytest.fixture(scope="module")
def models(parsed, toy, english, tmp_path_factory):
    nlp = spacy.blank("de")
    nlp.add_pipe("sentencizer")
    nlp.to_disk(plain := tmp_path_factory.mktemp("other") / "plain")
    places = map(str, (parsed / "model", toy / "model", english, plain))
    return Models([(place, place) for place in places], None)


@pytest.fixture(scope="module")
def ask(models):
    def result(data, **parameters):
        query = urlencode({"data": data, **parameters}).encode()
        return process(models, Message(query, "", b""))["result"]

    return result


def converted(text, input, output):
    """What UDPipe itself makes of a text, with no model."""
    reader, error = udpipe.InputFormat.newInputFormat(input), udpipe.ProcessingError()
    writer, sentence, parts = udpipe.OutputFormat.newOutputFormat(output), udpipe.Sentence(), []
    reader.setText(text)
    while reader.nextSentence(sentence, error):
        parts.append(writer.writeSentence(sentence))
    assert not error.occurred(), error.message
    return "".join(parts) + writer.finishDocument()


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]


def columns(conllu, *places):
    return [[row[place] for place in places] for row in rows(conllu)]


def test_all_steps_give_valid_conllu_with_the_labels_of_annotate(ask, run, parsed, tmp_path):
    text = text_of(GOLD)
    result = ask(text, **ALL)
    (tmp_path / "result.conllu").write_text(result, "utf-8")
    assert invalid_in(tmp_path / "result.conllu") == []
    expected = run("annotate", parsed / "model", "--paragraphs", input=text)
    assert columns(result, *range(9)) == columns(expected, *range(9))
    assert result.startswith("# newdoc\n# newpar\n# sent_id = 1\n# text = ")
    assert result.count("# newpar") == GOLD.count("# newpar")


@pytest.mark.parametrize(
    ("steps", "filled"),
    [({}, []), ({"tagger": ""}, [2, 3, 4, 5]), ({"parser": "", "tagger": "none"}, [6, 7])],
)
def test_only_the_steps_that_are_asked_for_are_written(ask, steps, filled):
    found, whole = rows(ask(TEXT, tokenizer="", **steps)), rows(ask(TEXT, **ALL))
    kept = [0, 1, 9, *filled]
    assert found == [[cell if n in kept else "_" for n, cell in enumerate(row)] for row in whole]


def test_the_parser_alone_uses_the_given_tags_and_changes_only_the_tree(ask):
    lines = "1\tmange\tchat\tNOUN\tN\tNumber=Sing\t_\t_\t_\tMy=1\n"
    lines += "2\tchat\tmangar\tVERB\tV\tTense=Pres\t1\tx\t_\t_"
    result = ask(f"# mine\n{lines}\n", parser="")
    assert columns(result, 6, 7) == [["2", "nsubj"], ["0", "root"]]
    assert columns(result, 0, 1, 2, 3, 4, 5, 9) == columns(lines, 0, 1, 2, 3, 4, 5, 9)
    assert "# mine\n" in result
    tagged = ask(lines, tagger="")
    assert columns(tagged, 3, 6, 7) == [["VERB", "_", "_"], ["NOUN", "1", "x"]]
    assert ask(GOLD) == GOLD


@pytest.mark.parametrize(
    "output",
    [
        *("horizontal", "horizontal=paragraphs", "vertical", "vertical=paragraphs"),
        *("plaintext", "plaintext=normalized_spaces"),
    ],
)
def test_each_output_is_udpipes(ask, output):
    assert ask(GOLD, output=output) == converted(GOLD, "conllu", output)
    for options in ("", "normalized_spaces"):
        conllu = ask(TEXT, tokenizer=options)
        assert ask(TEXT, tokenizer=options, output=output) == converted(conllu, "conllu", output)


@pytest.mark.parametrize(
    ("input", "data"),
    [
        ("horizontal", "Le  chat\t12\xa0000 .\r\n# a\n\nL' ami\n"),
        ("vertical", "Le\tDET\n12 000\n\n#\n\n\nL'\nami"),
    ],
)
def test_each_input_is_read_as_udpipe_reads_it(ask, input, data):
    ours, theirs = ask(data, input=input), converted(data, input, "conllu")
    assert [line for line in ours.split("\n") if line[:6] != "# text"] == theirs.split("\n")
    assert "_" not in columns(ask(data, input=input, tagger="", parser=""), 3, 6)[0]


def test_presegmented_text_has_a_sentence_per_line(ask):
    text = "Le chat mange. Le pont porte.\nle\n\nchat"
    for model in ("", "plain"):
        result = ask(text, model=model, tokenizer="presegmented")
        assert [line[9:] for line in result.splitlines() if "# text" in line] == [
            *filter(None, text.split("\n"))
        ]
    assert [head for (head,) in columns(ask(text, **ALL | {"tokenizer": "presegmented"}), 6)].count(
        "0"
    ) == 3


PIECES = [
    "du",
    "à",
    "Le",
    "e\u0301",
    "12 000",
    "12\n000",
    "a@b.org",
    ".",
    "|",
    "\\",
    "#",
    "_",
    "𐌰",
    "猫",
]
SPACES = [
    " ",
    "  ",
    "\n",
    "\r\n",
    "\n\n",
    "\t",
    "\xa0",
    "\u200b",
    "\xad",
    "\u2028",
    "\x0c",
    "\u0301",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES + SPACES), max_size=10), st.sampled_from(["", "plain"]))
def test_ranges_and_spacing_restore_any_text(ask, pieces, model):
    text = unicodedata.normalize("NFC", "".join(["Le", *pieces]))
    assert ask(text, model=model, tokenizer="", output="plaintext") == text
    for row in (
        line.split("\t") for line in ask(text, model=model, tokenizer="ranges").split("\n")
    ):
        if "TokenRange=" in row[-1]:
            start, end = map(int, row[-1].rpartition("=")[2].split(":"))
            assert "".join(text[start:end].split()) == "".join(row[1].split())


@pytest.mark.parametrize("options", [ALL, {}, {"input": "vertical", "output": "plaintext"}])
def test_no_text_gives_no_result(ask, options):
    assert ask("", **options) == ""


@pytest.mark.parametrize(
    ("data", "parameters", "problem"),
    [
        ("a", {"output": "matxin"}, "no output format 'matxin'"),
        ("a", {"input": "generic_tokenizer"}, "no input format 'generic_tokenizer'"),
        ("a", {"output": "conllu=v1"}, "'conllu' has no option 'v1'"),
        ("a", {"tokenizer": "ranges;joint_with_parsing"}, "has no option 'joint_with_parsing'"),
        ("a", {"parser": "beam_search=5"}, "parser has no option 'beam_search'"),
        ("a", {"tokeniser": ""}, "no parameter 'tokeniser'"),
        ("a", {"model": "model-2", **ALL}, "'model-2' has no parser"),
        ("a", {"model": "plain", "tagger": ""}, "'plain' has no tagger"),
        ("a", {"model": "ud:Wolof-WTB"}, "no model 'ud:Wolof-WTB'. It has: model, model-2, eng"),
        ("Some text.", {}, "data, line 1: a line of CoNLL-U starts with an ID"),
        ("A title\n" + GOLD, {}, "data, line 1: 'A title' is no row"),
        ("# a\n1\tb\tc", {}, "data, line 2: a CoNLL-U line has 10 fields"),
        ("a\n\tb", {"input": "vertical"}, "data, line 2: there is no word"),
        (b"a\n\xff", ALL, "'data', line 2: this is not valid UTF-8"),
        ("a" * 20_000, {"model": "plain", "tokenizer": ""}, "line 1: it has over 10,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_we_lack_is_refused_by_name(ask, data, parameters, problem):
    with pytest.raises(ValueError, match=problem):
        ask(data, **parameters)


def test_a_model_is_found_by_its_first_words_or_its_code_and_never_by_a_path(models, english):
    for name in ("english-sample", "English", "en", "eng"):
        assert models.find(name).name == "english-sample"
    assert (models.find("").name, models.find("deu").name) == ("model", "plain")
    with pytest.raises(ValueError, match="has no model"):
        models.find(str(english))
    assert models.listing()["models"] == {
        "model": ["tokenizer", "tagger", "parser"],
        "model-2": ["tokenizer", "tagger"],
        "english-sample": ["tokenizer", "tagger", "parser"],
        "plain": ["tokenizer"],
    }


@pytest.mark.parametrize("encoding", ["8bit", "base64"])
def test_a_multipart_form_whose_fields_have_their_own_headers(models, ask, encoding):
    form = EmailMessage(HTTP)
    form.set_type("multipart/form-data")
    for name, value in {"data": "Le chat à pont.", "input": "conllu", **ALL}.items():
        form.attach(part := EmailMessage(HTTP))
        part.set_payload(b64encode(value.encode()) if encoding == "base64" else value.encode())
        part["Content-Type"], part["Content-Transfer-Encoding"] = "text/plain", encoding
        part.add_header("Content-Disposition", "form-data", name=name, filename="text.txt")
    body = form.as_bytes().partition(b"\r\n\r\n")[2]
    message = Message(b"", str(form["Content-Type"]), body)
    assert process(models, message)["result"] == ask("Le chat à pont.", **ALL)
    with pytest.raises(ValueError, match="cut off"):
        process(models, message._replace(body=body[:-60]))


def test_new_words_and_labels_do_not_stay_in_the_vocabulary(models, ask, monkeypatch):
    monkeypatch.setattr(annotator, "KEPT_WORDS", 0)
    given = "1\tzorps\tzorp\tNOUN\tZZ\tZorp=Yes\t_\t_\t_\t_\n"
    results = [(ask("Le blick mange.", **ALL), ask(given, parser="")) for _ in range(2)]
    assert results[0] == results[1]
    assert [
        word for word in ("blick", "zorp", "ZZ") if word in models.find("").nlp.vocab.strings
    ] == []

"""The CoNLL-U that `annotate` writes, before UD's validator."""

import json
import re

import pytest

from tests.helpers import invalid_in
from tests.treebank import text_of, treebank

UD_2_5 = "Coptic-Scriptorium English-ParTUT French-Sequoia Irish-IDT Latin-Perseus Maltese-MUDT"
UD_2_5 += " Old_Church_Slavonic-PROIEL Tamil-TTB Turkish-IMST Wolof-WTB"
OTHERS = "cs-cltt en-ewt es-gsd fr-sequoia he-knesset nl-alpino tr-imst wo-wtb zh-gsdsimp"
TREEBANKS = [f"ud-2.5/{name}_train.conllu" for name in UD_2_5.split()]
TREEBANKS += [f"ud-{name}/dev.conllu" for name in OTHERS.split()]


@pytest.fixture
def errors_of(run, tmp_path):
    def validate(model, *texts):
        """Annotate some files, given as their names and contents."""
        for name, text in texts:
            (tmp_path / name).write_text(text, "utf-8")
        inputs, output = [tmp_path / name for name, _ in texts], tmp_path / "out.conllu"
        run("annotate", model, *inputs, "--flat-tree", "--paragraphs", "-o", output)
        return invalid_in(output)

    return validate


@pytest.mark.parametrize("name", TREEBANKS)
def test_each_treebank_from_raw_text_and_from_conllu(data, run, tmp_path, errors_of, name):
    sentences = [f"{some}\n\n" for some in (data / name).read_text("utf-8").strip().split("\n\n")]
    (tmp_path / "train.conllu").write_text("".join(sentences[:130]), "utf-8")
    run("train", tmp_path / "train.conllu", "-o", tmp_path / "model", "--lang", "xx")
    gold = "".join(sentences[-60:])
    assert errors_of(tmp_path / "model", ("a.txt", text_of(gold)), ("b.txt", "Ab cd.")) == []
    assert errors_of(tmp_path / "model", ("a.conllu", gold), ("b.conllu", gold)) == []


def test_several_files_get_different_ids_and_the_comments_that_they_lack(toy, errors_of, tmp_path):
    whole = treebank(3)
    bare = re.sub(r"# (sent_id|text).*\n", "", whole)
    unspaced = re.sub(r"_\n\n$", "SpaceAfter=No\n\n", whole).replace("sent_id = ", "sent_id = 1-")
    files = [("a.txt", "Le chat."), ("b.conllu", unspaced), ("c.conllu", whole)]
    assert errors_of(toy / "model", *files, ("d.conllu", whole), ("e.conllu", bare)) == []
    ids = re.findall("sent_id = (.*)", (tmp_path / "out.conllu").read_text("utf-8"))
    assert ids[:8] == ["1-1", "1-0_2", "1-1_2", "1-2_2", "0", "1", "2", "0_4"]


@pytest.mark.parametrize("gap", ["\t", "\n", "\xa0", "\u2028", "\x85", " \u200f ", "\r\n", "\x1c"])
def test_odd_spaces_inside_tokens(toy, errors_of, gap):
    text = f"Le chat porte 77{gap}000 chats d{gap}u pont.{gap}Sr.{gap}Mora lavelo{gap}"
    tokens = {"tokens": [f"a{gap}{gap}b", f"{gap}c", f"d{gap}"]}
    files = [("a.jsonl", json.dumps({"text": text})), ("b.jsonl", json.dumps(tokens))]
    assert errors_of(toy / "model", *files) == []


def test_the_validator_does_find_errors(tmp_path):
    (tmp_path / "bad.conllu").write_text(treebank(1).replace("Number=", "number="), "utf-8")
    assert invalid_in(tmp_path / "bad.conllu")


@pytest.mark.parametrize("format", ["conllu", "webanno"])
def test_text_that_is_given_as_a_corpus_is_refused(run, toy, format):
    with pytest.raises(ValueError, match="standard input, line 1"):
        run("annotate", toy / "model", "--format", format, input="Le chat dort.\nIl lave.\n")

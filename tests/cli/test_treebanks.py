"""From a treebank to a model, and from raw text or CoNLL-U to CoNLL-U."""

import io
import json

import pytest
import spacy
from typer.testing import CliRunner
from udtools import udeval

from spacy_mbl.cli.app import app
from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.io.source import CorpusError, CorpusWarning
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer
from tests.helpers import examples, ud_scores
from tests.treebank import text_of, treebank

RICH = """\
# newdoc id = d
# sent_id = first
# text = Le chat du marin.
# a comment of any kind
1\tLe\tx\tX\tx\tA=B\t2\tdet\t2:det\tGloss=the
2\tchat\tx\tX\tx\t_\t0\troot\t0:root\t_
2.1\test\test\tAUX\t_\t_\t_\t_\t2:cop\tCopyOf=-1
3-4\tdu\t_\t_\t_\t_\t_\t_\t_\tNote=x
3\tde\tx\tX\tx\t_\t5\tcase\t5:case\t_
4\tle\tx\tX\tx\t_\t5\tdet\t5:det\t_
5\tmarin\tx\tX\tx\t_\t2\tnmod:poss\t2:nmod\tSpaceAfter=No|Z=1
6\t.\tx\tX\tx\t_\t2\tpunct\t2:punct\tSpacesAfter=\\n
6.1\test\test\tAUX\t_\t_\t_\t_\t2:cop\t_

# a comment at the end
"""


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]


def train(tmp_path, conllu, *options):
    """The model's folder, and what the command said."""
    (tmp_path / "in.conllu").write_text(conllu, "utf-8")
    arguments = ["train", tmp_path / "in.conllu", "-o", tmp_path / "model", *options]
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return tmp_path / "model", done.output


@pytest.mark.parametrize("lang", ["en", "wo", "zh", "ja"])
def test_train_learns_it_all_in_any_language(tmp_path, lang):
    nlp = spacy.load(train(tmp_path, treebank(150), "--lang", lang)[0])
    doc = nlp("Le chat du marin zorpava. Sr. Mora lave.")
    assert [token.lemma_ for token in next(doc.sents)] == [
        "le",
        "chat",
        "de",
        "le",
        "marin",
        "zorpar",
        ".",
    ]
    assert (doc[5].tag_, doc[5].pos_, str(doc[5].morph)) == ("V", "VERB", "Tense=Past")


def test_spacy_s_tokenizer_stays_on_request_or_without_real_spacing(run, tmp_path):
    model, _ = train(tmp_path, treebank(20), "--tokenizer", "spacy")
    assert not isinstance(spacy.load(model).tokenizer, MemoryTokenizer)
    run("train", SAMPLE, "-o", model, "--preset", "efficiency")
    assert not isinstance(spacy.load(model).tokenizer, MemoryTokenizer)


def test_a_treebank_without_lemmas_or_xpos(run, tmp_path):
    model, said = train(tmp_path, treebank(50, xpos=False, lemmas=False))
    assert "the treebank has no lemmas" in said
    assert spacy.load(model).pipe_names == ["mbl_tagger"]
    found = rows(run("annotate", model, "-", input="Le chat lave."))
    assert [row[2:5] for row in found[:2]] == [["_", "DET", "_"], ["_", "NOUN", "_"]]


def test_a_text_that_disagrees_gets_a_warning_and_still_trains(tmp_path):
    conllu = treebank(20).replace("# sent_id = 0\n# text = ", "# sent_id = 0\n# text = More ")
    with pytest.warns(CorpusWarning, match=r"in\.conllu.*3.*not what its tokens spell"):
        model, _ = train(tmp_path, conllu)
    assert isinstance(spacy.load(model).tokenizer, MemoryTokenizer)


def test_a_treebank_without_its_words_is_refused(tmp_path):
    lines = [f"{n}\t_\t_\tNOUN\t_\t_\t0\troot\t_\t_\n" for n in range(1, 9)]
    (tmp_path / "in.conllu").write_text("".join(lines))
    with pytest.raises(CorpusError, match="licence"):
        examples(tmp_path / "in.conllu")


def test_conllu_changes_only_in_the_predicted_columns(run, toy, tmp_path):
    (tmp_path / "in.conllu").write_text(RICH, "utf-8")
    output = run("annotate", toy / "model", tmp_path / "in.conllu")

    def rest(conllu):
        cells = [line.split("\t") for line in conllu.splitlines()]
        return [row[:2] + row[6:] if row[0].isdigit() else row for row in cells]

    assert rest(output) == rest(RICH)
    assert rows(output)[0][2:6] == ["le", "DET", "D", "Number=Sing"]
    assert rows(output)[1][2:6] == ["chat", "NOUN", "N", "Number=Sing"]


def test_raw_text_gets_ids_paragraphs_ranges_and_true_spacing(run, toy):
    text = "Le chat  du marin lave.\tLe chat porte le livr à pont.\n\nL'ami lavelo.\n"
    output = run("annotate", toy / "model", "-", input=text)
    comments = [line.partition(" =")[0] for line in output.splitlines() if line[:1] == "#"]
    sentence = ["# sent_id", "# text"]
    assert comments == ["# newpar", *sentence, *sentence, "# newpar", *sentence]
    found = [(row[0], row[1], row[9]) for row in rows(output)]
    assert found[1:5] == [
        ("2", "chat", r"SpacesAfter=\s\s"),
        ("3-4", "du", "_"),
        ("3", "de", "_"),
        ("4", "le", "_"),
    ]
    assert {("7", ".", r"SpacesAfter=\t"), ("6-7", "à", "_"), ("7", "a", "_")} < set(found)
    assert ("3-4", "lavelo", "SpaceAfter=No") in found
    assert {row[6] for row in rows(output)} == {"_"}


def test_other_components_labels_are_written(run, toy, tmp_path):
    nlp = spacy.load(toy / "model")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PER", "pattern": "Sr. Mora"}])
    nlp.to_disk(tmp_path)
    found = rows(run("annotate", tmp_path, "-", input="Sr. Mora lave."))
    assert [row[9] for row in found[:2]] == ["NER=B-PER", "NER=I-PER"]


def test_the_raw_text_measures_are_those_of_ud_s_scorer(run, tmp_path):
    model, _ = train(tmp_path, treebank(6))  # so few that it errs in every way
    gold = treebank(80, seed=2)
    (tmp_path / "gold.conllu").write_text(gold, "utf-8")
    output = run("annotate", model, "-", "--flat-tree", input=text_of(gold))
    run("evaluate", model, tmp_path / "gold.conllu", "--raw", "-o", tmp_path / "scores.json")
    ours = json.loads((tmp_path / "scores.json").read_text())
    theirs = ud_scores(gold, output)
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs)
    assert all(0.3 < value < 1 for value in theirs.values())


def test_the_scorer_needs_the_flat_tree(run, toy):
    output = run("annotate", toy / "model", "-", input="Le chat lave.")
    with pytest.raises(udeval.UDError, match="HEAD"):
        udeval.load_conllu(io.StringIO(output), "", {})


def test_learn_takes_tokens_and_lemmas_from_a_file(run, toy, tmp_path):
    lesson = [("Prof.", "professor", "NOUN", "N"), ("Mora", "Mora", "PROPN", "NP")]
    lines = ["\t".join([str(n), *word, *"_" * 5]) + "\n" for n, word in enumerate(lesson, 1)]
    lines.append("3\tlave\tlavar\tVERB\tV\tTense=Pres\t_\t_\t_\tSpaceAfter=No\n")
    lines.append("4\t.\t.\tPUNCT\tF\t_\t_\t_\t_\t_\n")
    (tmp_path / "fix.conllu").write_text("".join(lines))
    run("learn", toy / "model", tmp_path / "fix.conllu", "-o", tmp_path / "new")
    assert spacy.load(tmp_path / "new")("Prof. Mora lave.")[0].lemma_ == "professor"

"""Dependency trees through the commands."""

import json
import re

import pytest
import spacy

from spacy_mbl.cli.demo import TREEBANK
from spacy_mbl.evaluation.attachment import TREE_MEASURES
from spacy_mbl.io.source import CorpusWarning
from tests.cli.test_treebanks import RICH, rows, train
from tests.helpers import ROOT, examples, invalid_in, python, ud_scores
from tests.treebank import text_of, treebank

QUICK = ("--preset", "efficiency", "--lang", "xx")


def trees(conllu):
    return [row[6:8] for row in rows(conllu) if row[0].isdigit()]


def changed(conllu, change):
    """The CoNLL-U after `change` has had each word's row, with the line's number."""
    lines = [line.split("\t") for line in conllu.split("\n")]
    for number, row in enumerate(lines, 1):
        if row[0].isdigit():
            change(number, row)
    return "\n".join(map("\t".join, lines))


def test_train_adds_a_parser_for_real_trees_unless_told_not_to(tmp_path):
    model, said = train(tmp_path, treebank(30, trees=True), *QUICK)
    assert spacy.load(model).pipe_names == ["mbl_tagger", "mbl_lemmatizer", "mbl_parser"]
    assert re.search(r"mbl_parser, held out: heads \d+", said)
    assert "held-out lemmas from mbl_lemmatizer" in said
    model, _ = train(tmp_path, treebank(30, trees=True), *QUICK, "--no-parser")
    assert "mbl_parser" not in spacy.load(model).pipe_names


def test_flat_trees_teach_nothing_and_train_says_so(run, parsed, tmp_path):
    flat = run("annotate", parsed / "model", "--flat-tree", input=text_of(treebank(30)))
    assert {(head, relation) for head, relation in trees(flat)} == {("0", "root"), ("1", "dep")}
    for conllu in (flat, treebank(30)):
        model, said = train(tmp_path, conllu, *QUICK)
        assert "mbl_parser" not in spacy.load(model).pipe_names
        assert "the trees are flat" in said
    model, _ = train(tmp_path, treebank(30) + treebank(30, trees=True), *QUICK)
    assert "dep" not in spacy.load(model).get_pipe("mbl_parser").labels


def test_spacy_train_takes_the_config(parsed, tmp_path):
    paths = ["--paths.train", parsed / "dev.conllu", "--paths.dev", parsed / "train.conllu"]
    python("-m", "spacy", "train", ROOT / "configs/parser.cfg", "-o", tmp_path, *paths)
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.meta["performance"]["dep_las"] > 0.9
    assert nlp.config["training"]["score_weights"]["dep_las"] == 0.4


@pytest.mark.parametrize(
    ("heads", "line", "cause"),
    [
        ("2 1 0 3", 2, "round in a circle"),
        ("3 2 0 3", 3, "its own head"),
        ("3 9 0 3", 3, "the head '9' is no word"),
        ("3 -1 0 3", 3, "the head '-1' is no word"),
        ("0 3 0 3", 2, "several roots"),
    ],
)
def test_a_broken_tree_gets_a_warning_with_its_line_and_the_rest_trains(
    tmp_path, heads, line, cause
):
    cells = zip(range(1, 5), "wxyz", heads.split(), strict=True)
    broken = "".join(f"{n}\t{word}\t_\tX\tX\t_\t{head}\tr{n}\t_\t_\n" for n, word, head in cells)
    with pytest.warns(CorpusWarning, match=rf"in\.conllu, line {line}: .*{cause}"):
        model, _ = train(tmp_path, f"# sent_id = x\n{broken}\n{treebank(30, trees=True)}", *QUICK)
    nlp = spacy.load(model)
    assert "r4" in nlp.get_pipe("mbl_parser").labels
    assert nlp("Le chat lave le pont.")[1].dep_ == "nsubj"


@pytest.mark.parametrize("command", ["train", "initialize"])
def test_sentences_with_some_heads_teach_what_they_have(run, parsed, tmp_path, command):
    def blank(number, row):
        row[6:8] = row[6:8] if number % 2 else ["_", "_"]

    conllu = changed(treebank(120, trees=True), blank)
    model, _ = train(tmp_path, conllu, *QUICK)
    if command == "initialize":
        nlp = spacy.load(model)
        nlp.initialize(lambda: examples(tmp_path / "in.conllu", sentences_per_doc=10))
        nlp.to_disk(model)
    run("evaluate", model, parsed / "dev.conllu", "-o", tmp_path / "scores.json")
    assert json.loads((tmp_path / "scores.json").read_text())["dep_las"] > 0.9


def test_conll_x_with_its_own_tags_and_relations_trains(run, tmp_path):
    def rename(_, row):
        row[3:6] = row[3].lower()[::-1], row[3].lower()[::-1], "_"
        row[7:] = row[7].upper()[::-1], "_", "_"

    for name, seed in (("train", 0), ("dev", 1)):
        lines = changed(treebank(60, seed, trees=True), rename).replace(" 000", "").split("\n")
        kept = (line for line in lines if not re.match(r"#|\d+-", line))
        (tmp_path / f"{name}.conll").write_text("\n".join(kept), "utf-8")
    run("train", tmp_path / "train.conll", "-o", tmp_path / "model", "--lang", "xx")
    run("evaluate", tmp_path / "model", tmp_path / "dev.conll", "-o", tmp_path / "scores.json")
    assert json.loads((tmp_path / "scores.json").read_text())["dep_las"] > 0.95
    assert "JBUSN" in spacy.load(tmp_path / "model").get_pipe("mbl_parser").labels


def test_annotate_writes_valid_trees_and_leaves_a_files_own_unless_told_to(run, parsed, tmp_path):
    model, gold = parsed / "model", (parsed / "dev.conllu").read_text("utf-8")
    run("annotate", model, "-o", tmp_path / "out.conllu", input=text_of(gold))
    assert not invalid_in(tmp_path / "out.conllu")
    bare = changed(RICH, lambda _, row: row.__setitem__(slice(6, 8), ["_", "_"]))
    (tmp_path / "in.conllu").write_text(
        f"{bare}\n{RICH}".replace("# a comment at the end\n", ""), "utf-8"
    )
    kept, again = (
        trees(run("annotate", model, tmp_path / "in.conllu", *o)) for o in ([], ["--reparse"])
    )
    assert kept[6:] == trees(RICH) != kept[:6]
    assert again == kept[:6] * 2
    assert kept[0] == ["2", "det"]


def test_a_parser_alone_gets_a_files_tags(run, parsed, tmp_path):
    nlp = spacy.blank("xx")
    nlp.add_pipe("mbl_parser", config={"preset": "efficiency"})
    nlp.initialize(lambda: examples(parsed / "train.conllu"))
    nlp.to_disk(tmp_path)
    gold = (parsed / "dev.conllu").read_text("utf-8")
    assert run("annotate", tmp_path, parsed / "dev.conllu", "--reparse") == gold


def test_the_scores_of_trees_are_those_of_ud_s_scorer(run, tmp_path):
    model, _ = train(tmp_path, treebank(6, trees=True))  # so few that it errs in every way
    (tmp_path / "gold.conllu").write_text(gold := treebank(80, seed=2, trees=True), "utf-8")

    def scores(*options):
        run("evaluate", model, tmp_path / "gold.conllu", *options, "-o", tmp_path / "scores.json")
        return json.loads((tmp_path / "scores.json").read_text())

    ours = scores("--raw")
    theirs = ud_scores(gold, run("annotate", model, input=text_of(gold)), TREE_MEASURES)
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs)
    assert all(0.1 < value < 1 for value in theirs.values())
    ours = scores()
    output = run("annotate", model, tmp_path / "gold.conllu", "--reparse")
    theirs = ud_scores(gold, output, TREE_MEASURES)
    assert (ours["dep_uas"], ours["dep_las"]) == pytest.approx(
        (theirs["ud_uas_f"], theirs["ud_las_f"])
    )


def test_the_report_draws_wrong_trees_with_the_text_as_text(run, parsed, tmp_path):
    def spoil(_, row):
        row[7] = "<b>x</b>" if row[7] == "nsubj" else row[7]

    (tmp_path / "gold.conllu").write_text(changed(treebank(5, trees=True), spoil), "utf-8")
    run(
        "evaluate", parsed / "model", tmp_path / "gold.conllu", "--report", tmp_path / "report.html"
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<svg") == 10
    assert "&lt;b&gt;x&lt;/b&gt; taken for nsubj (5)" in page
    assert "<b>x" not in page


def test_doubts_notes_arcs_and_learn_takes_the_corrected_file(run, tmp_path):
    run("train", TREEBANK, "-o", model := tmp_path / "model")
    (tmp_path / "text.txt").write_text(text := "We saw a man with a map of Paris.\n")
    run("doubts", model, tmp_path / "text.txt", "-o", tmp_path / "check.conllu")
    written = (tmp_path / "check.conllu").read_text("utf-8")
    assert re.search(r"Check=.*\w+>\w+:\d+%", written)

    def correct(_, row):
        row[6:8] = ["1", "orphan"] if row[1] == "Paris" else row[6:8]

    (tmp_path / "check.conllu").write_text(corrected := changed(written, correct), "utf-8")
    run("learn", model, tmp_path / "check.conllu", "-o", model)
    assert trees(run("annotate", model, input=text)) == trees(corrected) != trees(written)


def test_analyze_finds_a_wrong_arc(run, parsed, tmp_path):
    conllu, spoiled = treebank(100, trees=True), []

    def spoil(number, row):
        if number > 500 and row[7] == "nsubj" and not spoiled:
            row[7] = "obj"
            spoiled.append(number)

    (tmp_path / "in.conllu").write_text(changed(conllu, spoil), "utf-8")
    model, _ = train(tmp_path, (tmp_path / "in.conllu").read_text("utf-8"), *QUICK)
    run("analyze", model, tmp_path / "in.conllu", "-o", tmp_path / "out")
    first = json.loads((tmp_path / "out/analysis.json").read_text())["suspects"]["mbl_parser"][0]
    assert (first["line"], first["given"][:3], first["predicted"][:5]) == (
        spoiled[0],
        "obj",
        "nsubj",
    )
    assert "nsubj_of_" in (suspects := (tmp_path / "out/suspects.conllu").read_text("utf-8"))
    assert ["0", "root"] in trees(suspects)


def test_inspect_explain_and_tune_serve_it(run, parsed, tmp_path):
    model, own = parsed / "model", ("--component", "mbl_parser")
    assert re.search(r"Predicates +VERB", run("inspect", model, *own))
    assert "nsubj of 'lave'" in run("explain", model, "Le chat lave.", "-w", "chat", *own)
    options = ("--seconds", 5, "-o", tmp_path / "best.cfg", *QUICK, *own)
    assert "dep_las" in run("tune", parsed / "dev.conllu", *options)
    assert 'factory = "mbl_parser"' in (tmp_path / "best.cfg").read_text()

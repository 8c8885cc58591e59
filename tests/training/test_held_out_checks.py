"""`train` checks its own work, and chooses its tokenizer by what each one does."""

import random
import re

import pytest
import spacy

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer
from spacy_mbl.training.held_out_checks import TrainingWarning, check_training
from tests.helpers import score, train, train_treebank
from tests.treebank import treebank


def test_good_scores_are_reported_with_no_warning(toy, recwarn):
    lines = []
    check_training(nlp := train_treebank(toy / "train.conllu"), lines.append)
    assert [line.partition(",")[0] for line in lines] == ["tokenizer", *nlp.pipe_names]
    held_out = float(re.search(r"tags ([\d.]+)%", lines[1])[1]) / 100
    assert held_out == pytest.approx(score(nlp, toy / "dev.conllu")["tag_acc"], abs=0.02)
    assert not [warning for warning in recwarn if warning.category is TrainingWarning]


def test_a_collapse_and_a_small_corpus_get_their_likely_cause():
    rng = random.Random(0)
    noise = [" ".join(f"{word}/{rng.choice('ABCDE')}" for word in "abcdefgh") for _ in range(200)]
    with pytest.warns(TrainingWarning, match=r"tags is only \d\d%\. The wrong column"):
        check_training(train(noise), print)
    with pytest.warns(TrainingWarning, match="too small to teach tags well. It has only 422"):
        check_training(train(SAMPLE), print)


def trained(run, folder, text, *options):
    (folder / "corpus").write_text(text, "utf-8")
    run("train", folder / "corpus", "-o", folder / "model", *options)
    return spacy.load(folder / "model")


@pytest.mark.parametrize("lang", ["en", "vi"])
def test_words_with_spaces_teach_a_tokenizer_though_no_mark_is_attached(run, tmp_path, lang):
    rows = "Học sinh\tN\nđọc\tV\nsách giáo khoa\tN\n,\tP\nviết\tV\n.\tP\n\nTôi\tN\nđọc\tV\n.\tP\n\n"
    nlp = trained(run, tmp_path, rows * 30, "--lang", lang)
    doc = nlp("Học sinh đọc sách giáo khoa, viết. Tôi đọc.")
    assert [[token.text for token in sentence] for sentence in doc.sents] == [
        ["Học sinh", "đọc", "sách giáo khoa", ",", "viết", "."],
        ["Tôi", "đọc", "."],
    ]


def test_chinese_in_columns_teaches_text_with_no_spaces(run, tmp_path):
    rng, words = random.Random(0), ["我们", "喜欢", "北京", "大学", "的", "学生", "看"]
    rows = (
        "".join(f"{w}\tN{len(w)}\n" for w in [*rng.choices(words, k=6), "。"]) for _ in range(99)
    )
    nlp = trained(run, tmp_path, "\n".join(rows), "--lang", "zh")
    assert [token.text for token in nlp("我们看北京的大学。")] == [
        "我们",
        "看",
        "北京",
        "的",
        "大学",
        "。",
    ]


def test_spacys_tokenizer_stays_where_it_is_as_good(run, tmp_path):
    nlp = trained(run, tmp_path, SAMPLE.read_text("utf-8"))
    assert not isinstance(nlp.tokenizer, MemoryTokenizer)


def test_spacys_better_tokens_come_with_sentences(run, tmp_path):
    words = [("We", 1), ("do", 0), ("n't", 1), ("say", 1), ("(", 0), ("so", 0), (")", 0), (".", 1)]
    rows = (
        f"{n}\t{word}\t_\tX\t_\t_\t_\t_\t_\t{'_' if space else 'SpaceAfter=No'}\n"
        for n, (word, space) in enumerate(words, 1)
    )
    nlp = trained(run, tmp_path, "".join(rows))
    assert not isinstance(nlp.tokenizer, MemoryTokenizer)
    assert len(list(nlp("We go. They stay.").sents)) == 2


def test_paragraph_marks_do_not_give_sentences_away_to_the_score(tmp_path):
    text = treebank(40).replace("# newpar\n", "").replace("# sent_id", "# newpar\n# sent_id")
    (tmp_path / "marked.conllu").write_text(text, "utf-8")
    nlp = train_treebank(tmp_path / "marked.conllu")
    assert score(nlp, tmp_path / "marked.conllu", raw=True)["ud_sentences_f"] == 1
    nlp.tokenizer = spacy.blank("xx").tokenizer
    nlp.add_pipe("sentencizer", config={"punct_chars": ["!"]}, first=True)
    assert score(nlp, tmp_path / "marked.conllu", raw=True)["ud_sentences_f"] == 0

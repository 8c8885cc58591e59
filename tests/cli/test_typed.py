"""Small inputs as people type them. The files in `typed` are model-written."""

import csv
import functools
import unicodedata
from pathlib import Path

import pytest
import spacy

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.io.source import CorpusWarning
from tests.helpers import BLANK, invalid_in

TYPED = Path(__file__).with_name("typed")
TREEBANKS = {
    "en": "ud-en-ewt/train.conllu",
    "es": "ud-es-gsd/dev.conllu",
    "fr": "ud-fr-sequoia/train.conllu",
    "he": "ud-he-knesset/dev.conllu",
    "tr": "ud-tr-imst/train.conllu",
}
SENTENCES = 2700  # about 50,000 words of English
FORM, LEMMA, FEATS = 1, 2, 5


def rows_in(conllu):
    """The rows of each sentence's words."""
    blocks = ([line.split("\t") for line in block.splitlines()] for block in conllu.split("\n\n"))
    return [rows for block in blocks if (rows := [row for row in block if row[0].isdigit()])]


def column(sentences, place):
    return [row[place] for rows in sentences for row in rows]


def texts(sentences):
    return [" ".join(row[FORM] for row in rows) for rows in sentences]


@pytest.fixture
def trained_on(run, tmp_path):
    def annotate(corpus, text):
        run("train", TYPED / corpus, "-o", tmp_path / "model")
        run("annotate", tmp_path / "model", TYPED / text, "--flat-tree", "-o", tmp_path / "out")
        return rows_in((tmp_path / "out").read_text("utf-8"))

    return annotate


def test_features_are_in_the_order_of_ud(trained_on, tmp_path):
    found = trained_on("feats-order.conllu", "feats-order.txt")
    assert "Number=Sing|NumType=Ord" in column(found, FEATS)
    assert not invalid_in(tmp_path / "out")


@pytest.mark.parametrize("corpus", ["newpar-each.conllu", "words-only.conllu"])
def test_sentences_are_learned(trained_on, corpus):
    assert texts(trained_on(corpus, "two-sentences.txt")) == ["The cat sleeps .", "The dog runs ."]


def test_words_alone_train_a_tokenizer_alone(run, tmp_path):
    run("train", TYPED / "words-only.conllu", "-o", tmp_path / "model")
    assert spacy.load(tmp_path / "model").pipe_names == []
    assert "Sentences" in run("evaluate", tmp_path / "model", TYPED / "words-only.conllu", "--raw")


@pytest.mark.parametrize("corpus", ["ranges-no-spaceafter.conllu", "spacing.cupt"])
def test_ranges_teach_a_tokenizer(trained_on, tmp_path, corpus):
    assert texts(trained_on(corpus, "du.txt")) == ["Le chat de le voisin dort ."]
    doc = spacy.load(tmp_path / "model")("Le chat dort. Le chat (du voisin), dort.")
    assert [token._.form for token in list(doc.sents)[1]][2:8] == [
        "(",
        "de",
        "le",
        "voisin",
        ")",
        ",",
    ]


def test_a_part_of_a_word_does_not_teach_the_whole_words_lemma(trained_on):
    assert column(trained_on("goeswith.conllu", "goeswith.txt"), LEMMA)[0].lower() == "nora"


def test_a_placeholder_is_no_lemma(trained_on):
    with pytest.warns(UserWarning, match="'--'.* placeholder"):
        assert column(trained_on("dash-lemma.conllu", "dash-lemma.txt"), LEMMA)[1] == "fox"


def read(name):
    return list(read_docs(BLANK.vocab, TYPED / name))


def tagged(docs):
    return [[(token.text, token.tag_) for token in doc] for doc in docs]


def test_the_first_of_several_labels_counts():
    with pytest.warns(CorpusWarning, match="line 15: of several labels"):
        types = {span.label_ for doc in read("multi-label.conll") for span in doc.ents}
    assert types == {"location", "person", "corporation"}


def test_webanno_has_entities():
    first = read("webanno.tsv")[0]
    assert [(span.text, span.label_) for span in first.ents] == [("Mira Holt", "person")]
    assert not first.has_annotation("TAG")


def test_a_title_a_stray_row_and_a_workbook_give_the_same_sentences():
    with pytest.warns(CorpusWarning, match="line 1: passing over 'Field notes'"):
        titled = tagged(read("title.tsv"))
    with pytest.warns(CorpusWarning, match="end at final punctuation"):
        stray = tagged(read("stray-row.csv"))
    assert titled == stray == tagged(read("words.xlsx"))
    assert (len(stray), stray[0][0]) == (18, ("They", "PRP"))


def test_a_tag_has_no_spaces_around_it():
    assert tagged(read("spaces.jsonl"))[0][2] == ("today", "NN")


@pytest.fixture(scope="module")
def model_of(data, run, tmp_path_factory):
    @functools.cache
    def train(lang):
        folder = tmp_path_factory.mktemp(lang)
        sentences = (data / TREEBANKS[lang]).read_text("utf-8").split("\n\n")[:SENTENCES]
        (folder / "train.conllu").write_text("\n\n".join(sentences) + "\n\n", "utf-8")
        run("train", folder / "train.conllu", "-o", folder / "model", "--lang", lang, "--no-parser")
        return folder / "model"

    return train


@pytest.fixture
def annotated(run, model_of):
    def annotate(name, *options):
        lang = name[-2:] if name[-3] == "-" else "en"
        return rows_in(run("annotate", model_of(lang), TYPED / f"{name}.txt", *options))

    return annotate


@pytest.mark.parametrize(
    ("name", "count"),
    [("upper-fr", 1), ("lower-es", 3), ("rlm-he", 2), ("abbreviations", 3), ("short-lines", 4)],
)
def test_the_number_of_sentences(annotated, name, count):
    assert len(annotated(name, *["--paragraphs"] * (name == "short-lines"))) == count


def test_a_clitic_in_capitals(annotated):
    assert texts(annotated("upper-en")) == ["THE LIGHTHOUSEKEEPER 'S DAUGHTER WAS N'T HOME ."]


def test_a_vowel_point_stays_with_its_letter_and_the_word_is_known(annotated):
    found = annotated("niqqud-he")
    assert not any(unicodedata.combining(form[0]) for form in column(found, FORM))
    assert "בית" in column(found, LEMMA)


def test_invisible_characters_are_no_words(annotated):
    found = annotated("invisible-en")
    assert [" ".join(row[LEMMA] for row in rows) for rows in found] == [
        "we meet at noon .",
        "they be work late .",
        "she come too .",
    ]


def test_a_curly_apostrophe_gives_the_same_lemmas(annotated):
    straight, curly = ([row[LEMMA] for row in rows] for rows in annotated("apostrophe-tr"))
    assert straight == curly
    assert {"1987", "2019"} <= {*curly}


def test_an_address_is_its_own_lemma(annotated):
    assert "https://example.org/news/stories" in column(annotated("url-lemma"), LEMMA)


def test_a_list_item_has_its_number(annotated):
    found = [text.replace(" .", ".") for text in texts(annotated("list", "--paragraphs"))]
    assert found == ["Bring these :", "1. two ropes", "2. a lamp", "3. dry socks"]


def test_a_domain_is_one_token(annotated):
    domains = {"ejemplo1.com", "ejemplo2.com", "ejemplo3.com.ar"}
    assert domains <= {*column(annotated("domains-es"), FORM)}


def test_unseen_verbs_lose_their_clitics(annotated):
    assert texts(annotated("clitics-es")) == [
        "Juntar se es bueno .",
        "Da me lo ahora .",
        "Sienta te aquí .",
    ]


def test_text_stays_text_in_a_spreadsheet(run, model, tmp_path):
    for name in ("out.csv", "out.tsv"):
        run("annotate", model, TYPED / "quote.txt", "-o", tmp_path / name)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    words = [line.split("\t")[0] for line in (tmp_path / "out.tsv").read_text().split("\n") if line]
    assert [row["word"].removeprefix("'") for row in rows] == words[1:]
    assert '"' in words
    assert any(word.startswith("=") for word in words)
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row.values())
    docs = list(read_docs(BLANK.vocab, tmp_path / "out.csv"))
    assert ([token.text for doc in docs for token in doc], len(docs)) == (words[1:], 4)


def test_speech(data, run, tmp_path):
    run("train", data / "cmudict/train.dict", "-o", tmp_path / "model", "--preset", "paper")
    docs = spacy.load(tmp_path / "model").pipe((TYPED / "speech.txt").read_text().splitlines())
    assert [" ".join(word for token in doc for word in token._.spoken) for doc in docs] == [
        "The deal is worth one point five million dollars",
        "Read pages ten to fifteen",
        "We leave at eight o'clock or seven a m",
        "Henry the eighth and World War two",
        "He ran five kilometers",
        "Add one half cup",
        "Call five five five zero one four two",
        "doctor Ito lives on Mill street now",
    ]

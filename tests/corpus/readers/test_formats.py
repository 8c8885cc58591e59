import gzip

import pytest
from spacy.tokens import DocBin

from spacy_mbl.io.source import CorpusError, CorpusWarning
from tests.helpers import SAVED_AS, examples

SENTENCES = [
    [("#", "SYM"), ("1/2", "CD"), ("café", "NN"), (",", ","), ('"', "''"), (";", ":")],
    [("_", "NFP"), ("NA", "NNP"), ("=", "SYM"), ("/", "SYM")],
]


def rows(line, end="\n"):
    return "".join(
        "".join(line(i, w, t) + "\n" for i, (w, t) in enumerate(s, 1)) + end for s in SENTENCES
    )


def quote(cell):
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set(',;"') else cell


FILES = {
    "conllu": "# sent_id = 1\n" + rows(lambda i, w, t: f"{i}\t{w}\t_\tX\t{t}\t_\t_\t_\t_\t_"),
    "slashed": "".join(" ".join(map("/".join, s)) + "\n" for s in SENTENCES),
    "tabs": rows(lambda i, w, t: f"{w}\t{t}"),
    "numbered": rows(lambda i, w, t: f"{i}\t{w}\t{t}"),
    "spaces": "-DOCSTART- -X-\n\n" + rows(lambda i, w, t: f"{w} {t}"),
    "utt": rows(lambda i, w, t: f"{w}\t{t}", "<utt>\n"),
    "commas": "Word,POS\n" + rows(lambda i, w, t: f"{quote(w)},{quote(t)}", ",\n"),
    "semicolons": "tag;token\n" + rows(lambda i, w, t: f"{quote(t)};{quote(w)}", ";\n"),
}


def pairs(docs):
    return [[(token.text, token.tag_) for token in doc] for doc in docs]


def conllu(*lines):
    return "".join("\t".join((line.split(";") + ["_"] * 10)[:10]) + "\n" for line in lines)


@pytest.mark.filterwarnings("error::spacy_mbl.io.source.CorpusWarning")
@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("format", FILES)
def test_every_format_however_it_is_saved(read, format, saved_as):
    assert pairs(read(SAVED_AS[saved_as](FILES[format]))) == SENTENCES


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be"])
def test_a_guessed_encoding_is_announced(read, encoding):
    with pytest.warns(CorpusWarning, match=f"corpus.*Reading it as {encoding}"):
        assert pairs(read(FILES["tabs"].encode(encoding))) == SENTENCES


def test_the_encoding_can_be_given(read):
    assert pairs(read("řeč\tN\n".encode("cp1250"), encoding="cp1250")) == [[("řeč", "N")]]


@pytest.mark.parametrize("format", ["conllu", "slashed", "tabs", "spaces", "commas"])
def test_a_title_is_passed_over_with_a_warning(read, format):
    with pytest.warns(CorpusWarning, match="line 1: passing over 'My tagged corpus'"):
        assert pairs(read("My tagged corpus\n" + FILES[format])) == SENTENCES


def test_conllu_tokens_words_and_empty_nodes(read):
    (doc,) = read(
        conllu(
            "1-2;don't",
            "1;do;do;AUX;VBP;Tense=Pres|Mood=Ind;0;root",
            "2;n't;not;PART;RB;_;1;advmod",
            "2.1;go;go;VERB;VB",
            "3;New York;_;PROPN;_;_;1;obj;_;SpaceAfter=No",
            "4;!;!;PUNCT;.;_;1;punct",
        )
    )
    assert doc.text == "don't New York! "
    assert pairs([doc]) == [[("do", "VBP"), ("n't", "RB"), ("New York", ""), ("!", ".")]]
    assert (doc[0].pos_, str(doc[0].morph), doc[1].lemma_) == ("AUX", "Mood=Ind|Tense=Pres", "not")
    assert (doc[0].dep_, doc[2].head.i, doc[1].has_morph()) == ("ROOT", 0, True)


def test_tag_is_upos_where_there_is_no_xpos(read):
    (doc,) = read(conllu("1;a;_;DET"))
    assert (doc[0].tag_, doc[0].has_morph()) == ("DET", False)


def test_columns_by_name_or_number(read):
    assert pairs(read(conllu("1;a;_;DET;DT"), columns={"tag": "upos"})) == [[("a", "DET")]]
    assert pairs(read("x a A\ny b B\n", columns={"word": 2, "tag": 3})) == [
        [("a", "A"), ("b", "B")]
    ]
    columns = {"word": "Wort", "tag": "Art", "sentence": 1}
    docs = read("Satz,Wort,Art\n1,a,A\n1,b,\n2,c,C\n", columns=columns)
    assert pairs(docs) == [[("a", "A"), ("b", "")], [("c", "C")]]


@pytest.mark.parametrize(
    "labels",
    ["I I B O I", "B-NP I-NP B-NP O B-NP", "I-NP E-NP I-NP O I-NP", "B L U O U", "B E S O S"],
)
@pytest.mark.parametrize("row", ["w T {}", "w {}", "w T {} O"])
def test_chunks_in_any_scheme(read, row, labels):
    (doc,) = read("".join(row.format(label) + "\n" for label in labels.split()))
    spans = [(span.start, span.end, span.label_) for span in doc.spans["chunks"]]
    assert spans == [(0, 2, "NP"), (2, 3, "NP"), (4, 5, "NP")]
    assert doc[0].tag_ == "T" * ("T" in row)


def test_a_second_column_of_spans_holds_entities(read):
    (doc,) = read("in IN B-PP O\nRome NNP B-NP B-LOC\n")
    assert ([s.label_ for s in doc.spans["chunks"]], doc[1].ent_type_) == (["PP", "NP"], "LOC")
    (doc,) = read("in IN O\nRome NNP B-LOC\n", columns={"entity": 3})
    assert (dict(doc.spans), doc[1].ent_type_) == ({}, "LOC")


def test_sentences_without_chunk_labels_get_docs_of_their_own(read):
    docs = read("a X B-NP\n\nb X _\n\nc X O\n", sentences_per_doc=5)
    assert ["chunks" in doc.spans for doc in docs] == [True, False, True]


def test_the_format_can_be_given(read):
    assert pairs(read("a/b c/d\n", format="columns")) == [[("a/b", "c/d")]]


def test_folders_docbins_and_options(read, tmp_path):
    docs = read(FILES["tabs"], "a.txt")
    assert pairs(read(DocBin(docs=docs).to_bytes(), "b")) == SENTENCES
    (tmp_path / ".DS_Store").write_bytes(b"\0\1")
    joined, *rest = examples(tmp_path, sentences_per_doc=2)
    assert (pairs(joined.reference.sents), len(rest)) == (SENTENCES, 2)
    assert [t.text_with_ws for t in joined.predicted] == [t.text_with_ws for t in joined.reference]
    assert not joined.predicted.has_annotation("TAG")
    assert not joined.predicted.has_annotation("SENT_START")
    assert len(examples(tmp_path, limit=3)) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            conllu("1;a", "2;b") + "3\tc\t_\n",
            "line 3: a CoNLL-U line has 10 fields, and this has 3",
        ),
        (conllu("1;a", "3;b"), "line 2: the ID is 3, but 2 comes next"),
        ("# text = a\n" + conllu("1;a;_;NOM"), "line 2: 'NOM' is not a universal part of speech"),
        ("# text = a\n" + conllu("1;a;_;X;X;Sing"), "line 2: the features 'Sing'"),
        (conllu("1-2;ab", "1;a"), "line 1: the sentence has no words 1-2"),
        ("a/X b/Y\nc/Z d e/F\n", "line 2: 'd' is not word/tag"),
        ("a X\nb Y\nc\n", "line 3: it has 1 column"),
        ("a\nb X\nc Y\n", "line 1: it has 1 column"),
        ("a X\nb Y\nNew York Z\n", "line 3: .*use tabs if words have spaces"),
        ('a,X\nb,Y\n"c,Z\n', "line 3: a quotation mark is not closed"),
        ("a X B-NP\nb X I-NP\nc X B_NP\n", "line 3: 'B_NP' is no chunk label"),
        ("a X B-NP\nb X _\n", "line 2: .*for every word or for none"),
        ("word\ttag\tupos\na\tDT\tdet\n", "line 2: 'det' is not a universal"),
        ("a\tDT\tB-NP\n\tNN\tO\n", "line 2: the word is empty"),
        ("a\nb\nc\n", "line 1: this is not CoNLL-U"),
        ("é X\nè X\n".encode() + b"\xe9 X\n", "line 3: the byte 0xE9 is not valid utf-8"),
        (gzip.compress(b"a X\n" * 99, mtime=0)[:-9], "gzip data is damaged"),
        (DocBin().to_bytes()[:-5], "not a whole .spacy file"),
        ("\n\n", "no sentences"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(CorpusError, match=f"corpus.*{message}"):
        read(content)


def test_a_missing_path():
    with pytest.raises(CorpusError, match="nowhere: no such file"):
        examples("nowhere")
    with pytest.raises(ValueError, match=r"--paths\.train"):
        examples(None)

"""Columns are told by what they hold, in any order and any language."""

import itertools
import json
import random
import zipfile

import pytest

from spacy_mbl.io.source import Ambiguity, CorpusError, CorpusWarning
from tests.corpus.lexicons.test_pronunciations import entries
from tests.helpers import examples
from tests.treebank import treebank

strict = pytest.mark.filterwarnings("error::spacy_mbl.io.source.CorpusWarning")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(8)


def word_rows(text):
    blocks = ([line.split("\t") for line in block.splitlines()] for block in text.split("\n\n"))
    return list(filter(None, ([row for row in rows if row[0].isdecimal()] for rows in blocks)))


def written(sentences, line, end="\n"):
    return "".join("".join(line(row) + "\n" for row in rows) + end for rows in sentences)


def found(docs, *attrs):
    return [[tuple(getattr(token, attr) for attr in attrs) for token in doc] for doc in docs]


def wanted(sentences, *places):
    return [[tuple(row[place] for place in places) for row in rows] for rows in sentences]


@strict
@pytest.mark.parametrize("language", ["en-ewt", "tr-imst", "cs-cltt", "zh-gsdsimp", "wo-wtb"])
def test_real_words_lemmas_and_tags_in_any_order(read, data, language):
    sentences = word_rows((data / f"ud-{language}/dev.conllu").read_text("utf-8"))[:150]
    sentences = [rows for rows in sentences if all("_" not in row[FORM:FEATS] for row in rows)]
    for order in itertools.permutations([FORM, LEMMA, XPOS]):
        if language[:2] == "zh" and order.index(LEMMA) < order.index(FORM):
            continue  # its lemmas are its words
        docs = read(written(sentences, lambda row, o=order: "\t".join(row[i] for i in o)))
        assert found(docs, "text", "lemma_", "tag_") == wanted(sentences, FORM, LEMMA, XPOS), order


@strict
@pytest.mark.parametrize("language", ["en-ewt", "tr-imst", "cs-cltt"])
def test_real_treebanks_as_conll_x_and_2009(read, data, language):
    sentences = word_rows((data / f"ud-{language}/dev.conllu").read_text("utf-8"))[:150]
    sentences = [rows for rows in sentences if all(row[XPOS] != "_" for row in rows)]

    def x(r):
        values = "|".join(pair.partition("=")[2] for pair in r[FEATS].split("|")) or "_"
        return "\t".join([*r[:UPOS], r[XPOS][0], r[XPOS], values, r[HEAD], r[DEPREL], "_", "_"])

    def doubled(r):
        cells = [r[place] for place in (LEMMA, XPOS, FEATS, HEAD, DEPREL) for _ in range(2)]
        return "\t".join([*r[:LEMMA], *cells, "_", "_"])

    for line in (x, doubled):
        docs = read(written(sentences, line))
        assert found(docs, "text", "tag_") == wanted(sentences, FORM, XPOS)
        assert all(doc.has_annotation("DEP") and doc.has_annotation("LEMMA") for doc in docs)


def test_the_penn_treebanks_own_pos_files(data, tmp_path):
    with zipfile.ZipFile(data / "archives/treebank.zip") as archive:
        archive.extractall(tmp_path, [name for name in archive.namelist() if "/tagged/" in name])
    docs = [example.reference for example in examples(tmp_path / "treebank/tagged")]
    trees = sum(len(examples(path)) for path in (data / "ptb-sample").iterdir())
    assert len(docs) == pytest.approx(trees, rel=0.01)
    assert docs[0].spans["chunks"][0].text == "Pierre Vinken"
    assert len({token.tag_ for doc in docs for token in doc}) <= 46


def test_timbls_own_example_is_refused(data):
    with pytest.raises(CorpusError, match="12 features and a class"):
        examples(data / "tilburg/dimin.train")


SENTENCES = word_rows(treebank(40))


@strict
@pytest.mark.parametrize(
    "line",
    [
        "{4}\t{1}",
        "doc7\t{0}\t{1}\t{4}",
        "{1}\t0.93\t{4}\t17",
        "{1}\t-X-\t_\t{4}",
        "{0}\t{1}\t{4}\t{4}",
        "{0}\t{1}\t{3}\t{4}",
    ],
)
def test_other_columns_around_the_word_and_tag(read, line):
    docs = read(written(SENTENCES, lambda row: line.format(*row)))
    assert found(docs, "text", "tag_") == wanted(SENTENCES, FORM, XPOS)


def test_two_tag_sets_are_both_named(read):
    rng = random.Random(0)
    text = written(SENTENCES, lambda r: f"{r[FORM]}\t{r[XPOS]}\t{rng.choice(['Hi', 'Lo', 'Mid'])}")
    with pytest.warns(Ambiguity, match=r"column 2 \(.* and column 3 \(.*tag=2 or --column tag=3"):
        assert found(read(text), "tag_") == wanted(SENTENCES, XPOS)
    assert read(text, columns={"tag": 3})[0][0].tag_ in ("Hi", "Lo", "Mid")


def test_a_header_in_another_language(read):
    with pytest.warns(CorpusWarning, match="line 1: reading 'Wort Wortart' as the names"):
        docs = read("Wort\tWortart\n" + written(SENTENCES, lambda r: f"{r[FORM]}\t{r[UPOS]}"))
    assert found(docs, "text", "tag_") == wanted(SENTENCES, FORM, UPOS)


def test_evidence_at_the_end_of_a_long_file_counts(read):
    docs = read("a DT O\ndog NN O\n\n" * 3000 + "Mira NNP B-PER\n")
    assert [span.text for span in docs[-1].ents] == ["Mira"]


@strict
@pytest.mark.parametrize(
    "text",
    [
        "Mira B-PER\nBel I-PER\nleft O\n",
        "B-PER\tMira\nI-PER\tBel\nO\tleft\n",
        "Mira B-PER\nBel E-PER\nleft O\n",
        "Mira/B-PER Bel/I-PER left/O\n",
        "Mira|NNP|I-PER Bel|NNP|I-PER left|VBD|O\n",
        "word,tag\nMira,B-PER\nBel,I-PER\nleft,O\n",
        "Mira NNP B-PER B-NP\nBel NNP I-PER I-NP\nleft VBD O B-VP\n",
        "Mira PER-B\nBel PER-I\nleft O\n",
        "Mira\tPER\nBel\tPER\nleft\tO\nus\tO\nall\tO\n",
        "Mira (PER*\nBel *)\nleft *\n",
        "# sent_id = 1\n# text = Mira Bel left\n1\tMira\tB-PER\t-\t-\n2\tBel\tI-PER\t-\t-\n",
        "1\tMira\t_\tPROPN\t_\t_\t_\t_\t_\tname=B-PER\n2\tBel\t_\tPROPN\t_\t_\t_\t_\t_\tname=I-PER\n",
        "# global.columns = ID FORM NE\n1-2\tMirabel\t_\n1\tMira\tB-PER\n2\tBel\tI-PER\n",
    ],
)
def test_entities_however_they_are_written(read, text):
    (doc,) = read(text)
    assert [(span.text, span.label_) for span in doc.ents] == [("Mira Bel", "PER")]
    assert "PER" not in doc[0].tag_


def test_one_layer_of_entities_is_the_span_group_too(read):
    (doc,) = read("Mira NNP B-PER\nleft VBD O\n")
    assert list(doc.spans["chunks"]) == list(doc.ents) != []
    assert not read("Mira NNP B-NP\nleft VBD B-VP\n")[0].has_annotation("ENT_IOB")


@pytest.mark.parametrize("row", ["{}\t{}", "{}_{}"])
def test_with_no_breaks_sentences_end_at_punctuation(read, row):
    words = ["He", "said", '"', "go", "!", '"', "We", "went", "。", '"', "Why", "?", "?", '"']
    text = "".join(row.format(w, "W" if w.isalpha() else "P") + "\n" for w in words)
    with pytest.warns(CorpusWarning, match="it marks no sentences"):
        assert list(map(len, read(text))) == [6, 3, 5]


@strict
@pytest.mark.parametrize("rows", ["1 a X,2 b Y,1 c X,2 d Y", "s1 a X,s1 b Y,s2 c X,s2 d Y"])
def test_or_where_a_column_says(read, rows):
    assert [doc.text for doc in read(rows.replace(",", "\n"))] == ["a b ", "c d "]


@strict
def test_vertical_text_has_inner_tags_glue_and_entities(read):
    text = (
        '<?xml version="1.0"?>\n<doc id="1" title="a b c">\n<s n="1">\n<name>\nA&amp;P\tNP\n</name>'
        "\n<g/>\n,\t,\n<\tSYM\n</s>\n</doc>\n"
    )
    assert [doc.text for doc in read(text)] == ["A&P, < "]


@strict
def test_attached_tags_between_markup(read):
    text = '<Corpora type="x">\n<Sentence id=1>\nनया_JJ snake_case_NN ।_SYM\n</Sentence>\n'
    assert found(read(text), "text", "tag_") == [
        [("नया", "JJ"), ("snake_case", "NN"), ("।", "SYM")]
    ]


@strict
def test_predicates_add_columns_and_are_no_entities(read):
    one = "d 0 0 Go VB (TOP(S(VP*) go - - - * (V*) -\nd 0 1 /. . *)) - - - - * * -\n\n"
    none = "d 0 0 Oslo NNP (TOP(NP*)) - - - - (GPE) (3)\n\n"
    first, second, _ = read(one + none + one)
    assert (first[:]._.parse_string, first.ents) == ("(S (VP (VB Go)) (. .))", ())
    assert second.ents[0].label_ == "GPE"
    with pytest.raises(CorpusError, match="line 2: the brackets do not match up"):
        read(one.replace("*))", "*)") + none + one * 9)


@strict
@pytest.mark.parametrize(
    "tree",
    [
        "( (S (sn-SUJ *0*) (NP (N gatos gato)) (V comen comer)))",
        "( (S (NP (N gatos-gato)) (V comen-comer)) (ID 1150.A,1))",
    ],
)
def test_leaves_with_lemmas_and_leaves_that_are_no_words(read, tree):
    assert found(read(tree), "text", "lemma_") == [[("gatos", "gato"), ("comen", "comer")]]


def json_lines(*objects):
    return "".join(json.dumps(fields) + "\n" for fields in objects)


def test_json_labels_that_are_numbers(read):
    line = {"tokens": ["Mira", "left"], "ner_tags": [1, 0]}
    with pytest.raises(CorpusError, match="'ner_tags' are numbers"):
        read(json_lines(line))
    assert read(json_lines(line), columns={"tag": "ner_tags"})[0][0].tag_ == "1"
    with pytest.warns(CorpusWarning, match="'ner_tags' are numbers"):
        assert read(json_lines(line | {"pos_tags": ["N", "V"]}))[0][0].tag_ == "N"


def test_json_text_gives_the_spacing(read):
    line = {"text": "Go!", "words": ["Go", "!"], "upos": ["VERB", "PUNCT"], "langs": ["en"]}
    (doc,) = read(json_lines(line))
    assert (doc.text, doc[0].pos_) == ("Go! ", "VERB")


@strict
@pytest.mark.parametrize(
    "text",
    [
        "tin\tnoun\tt ɪ n\nsheet\tnoun\tʃ iː t\ngo\tverb\tɡ oʊ\n",
        "t ɪ n\ttin\nʃ iː t\tsheet\nɡ oʊ\tgo\n",
        "7\ttin\t310\tt ɪ n\n8\tsheet\t22\tʃ iː t\n9\tgo\t9\tɡ oʊ\n",
        "tin t ɪ n 310\nsheet ʃ iː t 22\ngo ɡ oʊ 9\n",
        "tin [TIN] t ɪ n\nsheet [SHEET] ʃ iː t\ngo [GO] ɡ oʊ\n",
        "freq,IPA,pos,Word\n3,t ɪ n,N,tin\n2,ʃ iː t,N,sheet\n1,ɡ oʊ,V,go\n",
        "tin [tɪn]\nsheet [ʃiːt]\n",
        "tin\ttɪn\nsheet\tʃiːt\n",
        "tin\t/t ɪ n/\nsheet\t/ʃ iː t/\n",
    ],
)
def test_lexicons_with_other_columns(read, text):
    listed = entries(read(text))
    assert (listed["tin"], listed["sheet"]) == (["t ɪ n"], ["ʃ iː t"])


def test_variant_numbers_give_the_order_and_columns_can_be_chosen(read):
    assert entries(read("A 2 EY1\nA 1 AH0\nBY 1 B AY1\n"))["a"] == ["AH0", "EY1"]
    assert entries(read("x\ta b\tc d\n", columns={"phonemes": 3})) == {"x": ["c d"]}


@pytest.mark.parametrize(
    ("transcription", "phonemes"),
    [
        ("ˈt͡ʃæp.tɚ", "ˈt͡ʃ æ p t ɚ"),
        ("bɔ̃ˈʒuːʁ", "b ɔ̃ ˈʒ uː ʁ"),
        ("ⁿdʷa˧˥ma˩", "ⁿdʷ a ˧˥ m a ˩"),
        ("ˌaɪ̯n kʰn̩", "ˌa ɪ̯ n kʰ n̩"),
    ],
)
def test_ipa_is_cut_into_phonemes(read, transcription, phonemes):
    assert entries(read(f"w\t/{transcription}/\nv\t/vat/\nu\t/ute/\n"))["w"] == [phonemes]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#1:1.[0] S(agent:NP(Head:Nh:我)|Head:VA:走)#。(PERIODCATEGORY)\n", "Sinica"),
        ("#1 A-1 O gato\n(UTT+np (>N+art O) (H+n gato))\n", "Floresta"),
        ("<s>\nA1\nSTA:fcl\n=SUBJ:np\n==H:n('gato' M S)\tgato\n</s>\n", "Floresta"),
        ('<corpus>\n<s id="1">\n<terminals>\n<t id="1" word="Ja" pos="X"/>\n', "TIGER-XML"),
        ('<text>\n<s>\n<w pos="N">cat</w>\n</s>\n', "an element for each word"),
        ("#BOS 1\nJa\tX\t--\t--\t0\n#EOS 1\n", "NEGRA"),
        ('[\n  {\n    "tokens": ["a"]\n  }\n]\n', "one JSON array"),
        ('("cat" n (((k ae t) 1)))\n', "Festival"),
        ("5.1,3.5,1.4,0.2,setosa\n6.3,3.3,6.0,2.5,virginica\n", "4 features and a class"),
        ("".join(f"{n} join board as chair V\n" for n in range(300)), "5 features and a class"),
        ("good\twe liked this old film\nbad\tit was far too long\n", "holds sentences"),
        ('{"text": "a b"}\n', "line 1: a line needs a list of strings under 'tokens'"),
        ('{"tokens": ["a"], "tags": ["X", "Y"]}\n', "line 1: 'tags' must be a list with a label"),
        ("=====\n[ a/DT\nb/NN\n", "line 2: the chunk that starts here is never closed"),
    ],
)
def test_what_is_not_read_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(CorpusError, match=f"corpus.*{cause}"):
        read(text)


@strict
def test_an_empty_row_inside_a_counted_sentence_does_not_end_it(read):
    assert list(map(len, read("1\ta\tX\n\t\t\n2\tb\tY\n3\td\tY\n\n1\tc\tX\n"))) == [3, 1]
    assert list(map(len, read('"a","X"\n"",""\n"b","Y"\n'))) == [1, 1]


def test_a_first_row_with_too_many_cells_is_no_title(read):
    with pytest.raises(CorpusError, match="line 1: it has 3 column"):
        read("New York NNP\nand CC\nOslo NNP\n")


def test_a_title_above_a_lexicons_header(read):
    with pytest.warns(CorpusWarning, match="line 1: passing over 'My words'"):
        assert entries(read("My words\nIPA\tword\nt ɪ n\ttin\n")) == {"tin": ["t ɪ n"]}


def test_a_language_that_is_written_with_letters_of_the_ipa(read):
    docs = read("NOUN\tgecə\nVERB\tgəldi\nPRON\tmən\n\nADJ\tgözəl\nNOUN\tşəhər\n\n" * 2)
    assert (docs[0].text, docs[0][1].tag_) == ("gecə gəldi mən ", "VERB")

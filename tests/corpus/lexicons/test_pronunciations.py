import pytest

from spacy_mbl.io.source import CorpusError, CorpusWarning
from tests.helpers import SAVED_AS

ENTRIES = {
    "#": ["HH AE1 SH"],
    "café": ["K AE0 F EY1"],
    "a": ["AH0", "EY1"],
    ";semi": ["S EH1 M IY0"],
    "na": ["N AA1"],
}


def lines(line):
    return "".join(line(w, i, p) + "\n" for w, some in ENTRIES.items() for i, p in enumerate(some))


FILES = {
    "old CMUdict": ";;; A comment\n" + lines(lambda w, i, p: f"{w.upper()}{'(1)' * i}  {p}"),
    "new CMUdict": "# a comment\n" + lines(lambda w, i, p: f"{w}{'(2)' * i} {p} # foreign"),
    "tabs": "word\tpronunciation\n" + lines(lambda w, i, p: f"{w}\t{p}"),
    "commas": "Word,Phonemes\n" + lines(lambda w, i, p: f"{w},{p}"),
    "quoted": lines(lambda w, i, p: f'"{w}";"{p}"'),
    "Kaldi": lines(lambda w, i, p: f"{w} {0.5 if i else 1} {p}"),
    "MFA": lines(lambda w, i, p: f"{w}\t" + "0.99\t0.1\t1.0\t1.0\t" * (w == "na") + p),
}


def entries(docs):
    return {
        token.lower_: [" ".join(phonemes) for phonemes, _ in token._.phonemes_alternatives]
        for doc in docs
        for token in doc
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("style", FILES)
def test_every_style_however_it_is_saved(read, style, saved_as):
    assert entries(read(SAVED_AS[saved_as](FILES[style]))) == ENTRIES


def test_ipa_and_words_with_spaces(read):
    found = entries(read("new york\tn u j ɔ k\nça\ts a\nun\tœ̃\n"))
    assert found == {"new york": ["n u j ɔ k"], "ça": ["s a"], "un": ["œ̃"]}


def test_the_likeliest_variant_comes_first(read):
    assert entries(read("a 0.2 EY1\nby 1.0 B AY1\na 0.8 AH0\n", "x.dict"))["a"] == ["AH0", "EY1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a EY1\nb\n", "line 2: 'b' has no phonemes"),
        ("a 1.0 EY1\nb 0.5\n", "line 2: 'b' has a probability but no phonemes"),
        ("a\tEY1\n\tB IY1\n", "line 2: the word is empty"),
    ],
)
def test_errors_name_the_line(read, text, message):
    with pytest.raises(CorpusError, match=message):
        read(text, format="lexicon")


def test_pronunciations_with_no_spaces_get_a_warning(read):
    with pytest.warns(CorpusWarning, match="read as one phoneme"):
        read("little\tlIt@l\nstamp\tst{mp\n", format="lexicon")

"""What is said for numbers, notations and abbreviations, and whether that is sure."""

from functools import cache

import pytest
import spacy

from spacy_mbl.cli.demo import LEXICON
from spacy_mbl.corpus.reader import create_corpus

SURE = """\
en|$1.5M|one point five million dollars
en|€3bn, £1.50, $0.01|three billion euros one pound fifty pence one cent
en|pages 10-15|pages ten to fifteen
en|$10-15, 1990–95|ten to fifteen dollars nineteen ninety to ninety five
en|500-1000 or 10 – 15 kg|five hundred to one thousand or ten to fifteen kilograms
en|at 8:00 or 7am|at eight o'clock or seven A.M.
en|8:05 p.m.|eight oh five P.M.
en|7-9pm, 14:00|seven to nine P.M. fourteen hundred
en|Henry VIII and World War II.|Henry the eighth and World War two
en|Chapter XL, Part I. I am|Chapter forty Part one I am
en|5 km, 1km, -5 °C|five kilometers one kilometer minus five degrees Celsius
en|1/2 cup, 2 3/4, 2½|one half cup two and three quarters two and one half
en|Call 555-0142.|Call five five five zero one four two
en|(555) 123-4567|five five five one two three four five six seven
en|+44 20 7946 0958|plus four four two zero seven nine four six zero nine five eight
en|Dr. Ito lives on Mill St. now|doctor Ito lives on Mill street now
en|from St. Louis to Elm Dr. etc.|from saint Louis to Elm drive et cetera
en|12/25/2020|December twenty fifth twenty twenty
en|2020-03-04|March fourth twenty twenty
en|May 5, 2020 or 6 June|May fifth twenty twenty or the sixth of June
en|1,000,000 or 1,00,000|one million or one hundred thousand
it|3,5 km|tre virgola cinque chilometri
tr|3,5 ve 7%|üç virgül beş ve yüzde yedi
ar|€5|خمسة يورو
hu|$5|öt dollár
de|1,5 Mio.|eins Komma fünf Millionen
ru|5 км|пять километров
ru|5-й|пятый
am|1234567|ሚሊዮን ሁለት መቶ ሦስት አስር አራት ሺ አምስት መቶ ስድስት አስር ሰባት"""
UNSURE = """\
en|3-2|three two
en|1:02:03|one zero two zero three
en|3/4/2020|March fourth twenty twenty
en|5m|five meters
en|b2b|b two b
en|Rocky II|Rocky two
en|Main St. Paul|Main saint Paul
fr|8:30|huit trente
fr|1 h|un heure
es|24.12.2020|veinticuatro de diciembre de dos mil veinte
zh|2020-12-24|二〇二〇 年 十二 月 二十四 日
de|10-15|zehn fünfzehn"""


@cache
def pipeline():
    """Its lexicon lists some readings that a context must overrule."""
    nlp = spacy.blank("en")
    g2p = nlp.add_pipe("mbl_g2p", config={"preset": "paper"})
    g2p.initialize(list, corpus=create_corpus(LEXICON), progress=False)
    g2p.task.converter.listed["lexicon"] |= {"dr.": "D R AY1 V", "am": "AE1 M", "km": "K M"}
    return nlp


def read(lang, text, table=None):
    """Return the spoken words, and whether the verbalizer is sure of them all."""
    nlp = pipeline()
    g2p = nlp.get_pipe("mbl_g2p")
    g2p.lang, g2p.task.spoken_forms = lang, {}
    g2p.add_spoken_forms(table or {})
    doc = nlp(text)
    tokens = [part for token in doc for part in (token.text, token.whitespace_) if part]
    pieces = g2p._speaker(lang).written.verbalizer.pieces(tokens)
    is_sure = all(piece.is_sure and piece.words is not None for piece in pieces)
    assert is_sure or "unreliable" in [token._.phonemes_source for token in doc]
    return " ".join(word for token in doc for word in token._.spoken), is_sure


@pytest.mark.parametrize(("lang", "text", "words"), [row.split("|") for row in SURE.splitlines()])
def test_what_can_be_read(lang, text, words):
    assert read(lang, text) == (words, True)


@pytest.mark.parametrize(("lang", "text", "words"), [row.split("|") for row in UNSURE.splitlines()])
def test_what_may_be_read_wrongly_is_unreliable(lang, text, words):
    assert read(lang, text) == (words, False)


def test_a_users_table_gives_another_language_its_wording_or_replaces_the_english():
    french = {"<range>": "à", "<time>": "{hour} heures {minute}", "St.<name>": "saint"}
    assert read("fr", "10-15, 8:30, St. Denis", french) == (
        "dix à quinze huit heures trente saint Denis",
        True,
    )
    own = {"<range>": "through", "km": "klicks", "St.": "stone"}
    assert read("en", "10-15 km, Mill St.", own)[0] == "ten through fifteen klicks Mill stone"


def test_a_pattern_with_an_unknown_part_is_refused():
    with pytest.raises(ValueError, match=r"<time> has no part {second}"):
        read("en", "8:30", {"<time>": "{hour} {second}"})

"""Every language's numbers, against ICU, which is the reference for its rules."""

import random
from importlib.resources import files

import pytest
from icu4py.messageformat import MessageFormat

from spacy_mbl.tasks.g2p.verbalizing.numerals import COUNTING, YEAR, Numerals

CLDR = sorted(
    {file.name[:-4] for file in (files("unicode_rbnf") / "rbnf").iterdir()}
    - {"root", "en_001", "es_419"}
)
# For these the package's rules or ours mend those of ICU. Some of their numbers are listed below.
NOT_AS_ICU = {"bg", "ca", "cs", "ko", "lt", "ro", "ru", "sk", "sl", "sr", "sr_Latn", "zu"}
OWN = ["bn", "ce", "kn", "te", "tet", "tg"]
OWN_ORDINALS = ["cy", "fa", "pl", "sl", "uk"]
_RANDOM = random.Random(0)
NUMBERS = [*range(130), *(_RANDOM.randrange(10**n) for n in range(3, 13) for _ in range(12))]
NUMBERS += [factor * 10**n for n in range(2, 11) for factor in (1, 2, 21)]


def plain(text):
    return text.replace("\xad", "").split()


def said(words):
    return words and " ".join(words)


@pytest.mark.parametrize("lang", sorted({*CLDR} - NOT_AS_ICU))
def test_the_rules_give_what_icu_gives(lang):
    numerals = Numerals(lang)
    rules = numerals.rules

    def expected(name, number):
        return MessageFormat(f"{{n,spellout,{name}}}", lang).format({"n": number})

    found = {(COUNTING, n): rules.whole(COUNTING, n) for n in NUMBERS}
    for whole, fraction in [(3, "5"), (0, "25"), (21, "05")]:
        words = rules.decimal(COUNTING, whole, fraction, numerals.decimal_mark)
        found[COUNTING, float(f"{whole}.{fraction}")] = words
    found[COUNTING, -5] = rules.negative(COUNTING, rules.whole(COUNTING, 5))
    if lang != "pl":  # ICU has them in the genitive
        found |= {(YEAR, n): rules.whole(YEAR, n) for n in (1100, 1900, 1905, 1984, 2000, 2024)}
    for name in numerals._ordinals[: 0 if lang[:2] in OWN_ORDINALS else 2]:
        found |= {(name, n): rules.whole(name, n) for n in range(1, 130)}
    assert {k: plain(v) for k, v in found.items()} == {k: plain(expected(*k)) for k in found}


@pytest.mark.parametrize("lang", CLDR + OWN)
def test_every_language_has_different_words_for_each_number(lang):
    numerals, numbers = (
        Numerals(lang),
        [n for n in {*NUMBERS} if n < (10**5 if lang == "zu" else 10**9)],
    )
    words = {said(numerals.number(str(n))) for n in numbers}
    assert None not in words
    assert len(words) == len(numbers)


@pytest.mark.parametrize(
    ("lang", "written", "words"),
    [
        ("it", "3,5", "tre virgola cinque"),
        ("tr", "3,5", "üç virgül beş"),
        ("kk", "123", "жүз жиырма үш"),
        ("kz", "123", "жүз жиырма үш"),
        ("nb", "42", "førtito"),
        ("fr_BE", "70", "septante"),
        ("pt_BR", "16", "dezesseis"),
        ("en", "3,50", "three point five zero"),
        ("bg", "110", "сто и десет"),
        ("bg", "1120", "хиляда сто и двайсет"),
        ("ca", "905", "nou cents cinc"),
        ("cs", "2281", "dva tisíce dvě stě osmdesát jeden"),
        ("ko", "3,5", "삼점오"),
        ("lt", "4000000", "keturi milijonai"),
        ("ro", "26", "douăzeci și șase"),
        ("ru", "21,05", "двадцать одна целая пять сотых"),
        ("sk", "1100", "tisíc sto"),
        ("sl", "1014", "tisoč štirinajst"),
        ("sr_Latn", "4005", "četiri hiljade pet"),
        ("bn", "1234567", "বারো লাখ চৌত্রিশ হাজার পাঁচশত সাতষট্টি"),
        ("ce", "21345", "ткъе цхьа эзар кхо бӀе шовзткъе пхиъ"),
        ("kn", "345", "ಮುನ್ನೂರ ನಲವತ್ತೈದು"),
        ("te", "200", "రెండు వందలు"),
        ("tet", "345", "atus tolu haatnulu resin lima"),
        ("tg", "31,5", "сию як нуқта панҷ"),
        ("zu", "2000000", None),
        ("wo", "5", None),
    ],
)
def test_some_numbers(lang, written, words):
    assert said(Numerals(lang).number(*written.split(","))) == words


def test_the_ordinals_that_cldr_lacks():
    assert [said(Numerals(lang).ordinal(23)) for lang in OWN_ORDINALS] == [
        "trydydd ar hugain",
        "بیست و سوم",
        "dwudziesty trzeci",
        "triindvajseti",
        "двадцять третій",
    ]
    assert Numerals("pl").ordinal(101) is None

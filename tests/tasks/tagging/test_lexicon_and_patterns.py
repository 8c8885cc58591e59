import pytest

from spacy_mbl.learners.symbols import Symbols
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.patterns import parse_features


@pytest.mark.parametrize(
    ("pattern", "template"),
    [
        ("ddfa", "tag[-2] tag[-1] ambitag[0] ambitag[1]"),
        ("pdasss", "first1[0] tag[-1] ambitag[1] last3[0] last2[0] last1[0]"),
        ("dFapss", "tag[-1] ambitag[1] first1[0] last2[0] last1[0]"),
        ("dwdwfWaw", "tag[-2] word[-2] tag[-1] word[-1] ambitag[0] word[0] ambitag[1] word[1]"),
        ("chnppdF", "capital[0] hyphen[0] digit[0] first1[0] first2[0] tag[-1]"),
        ("adfaa", "ambitag[-2] tag[-1] ambitag[0] ambitag[1] ambitag[2]"),
    ],
)
def test_patterns_are_shorthand_for_templates(pattern, template):
    assert parse_features(pattern) == parse_features(template)


def test_a_pattern_is_mirrored_for_tagging_backward():
    expected = parse_features("tag[2] tag[1] ambitag[0] ambitag[-1]")
    assert parse_features("ddfa", backward=True) == expected


@pytest.mark.parametrize("text", ["", "ddfxa", "fd", "ff", "word[0", "word[a]", "word[0] tag"])
def test_bad_templates_are_quoted(text):
    with pytest.raises(ValueError, match="template"):
        parse_features(text)


def test_ambitags_are_ordered_by_frequency_and_drop_tags_under_the_threshold():
    lexicon = Lexicon(Symbols(["IN", "RB"], first=0), threshold=0.1)
    counts = {"once": (77, 330), "below": (9, 1), "noisy": (10, 1)}
    lexicon.add((word, tag, n) for word, pair in counts.items() for tag, n in enumerate(pair))
    ambitag = lexicon.columns()["ambitag"]
    assert ambitag([*counts, "new"]) == ["RB IN", "IN RB", "IN", ""]
    with lexicon.without([("below", 0, 9), ("below", 1, 1), ("once", 1, 330)]):
        assert ambitag(["once", "below"]) == ["IN", ""]
    assert ambitag(["once", "below"]) == ["RB IN", "IN RB"]

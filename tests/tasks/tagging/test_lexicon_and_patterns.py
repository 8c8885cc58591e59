from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Prefix

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.mbt_patterns import parse_features
from spacy_mbl.tasks.tagging.lexicon import Lexicon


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


WORDS = st.text("aAb", min_size=1, max_size=7)


@given(st.lists(st.tuples(WORDS, st.integers(0, 2), st.integers(1, 20)), max_size=25), WORDS)
def test_the_lexicons_columns_follow_their_definitions(entries, word):
    lexicon, lower = Lexicon(Symbols("XYZ", first=0), threshold=0), word.lower()
    lexicon.add(entries)

    def tags(wanted, fold=str.lower):
        counts = Counter("".join("XYZ"[tag] * n for w, tag, n in entries if fold(w) == wanted))
        return sorted(counts, key=lambda tag: (-counts[tag], tag))

    uses = sum(n for other, _, n in entries if other == word)
    expected = {
        "ambitag": " ".join(tags(word, str)),
        "likeliest": "".join(tags(word, str)[:1]),
        "lower_ambitag": " ".join(tags(lower)),
        "band": ["0", "1", "2-3", "4-7", "8-15", "16-31", "32+"][min(uses.bit_length(), 6)],
        "rare": "yes" if uses < 4 else "no",
        "known": "yes" if uses else "no",
        **{f"stem{n}": "".join(tags(lower[:-n])[: len(word) >= n + 3]) for n in (1, 2, 3)},
    }
    found = {name: column([word])[0] for name, column in lexicon.columns().items()}
    assert {name: found[name] for name in expected} == expected
    shared = {w.lower(): Prefix.similarity(w.lower(), lower) for w, *_ in entries}
    most = max((n for other, n in shared.items() if other != lower), default=0)
    relatives = [
        (tags(other)[0], f"{other[most:]}>{lower[most:]}")
        for other, n in shared.items()
        if other != lower and n == most >= max(4, len(word) - 4)
    ]
    assert (found["relative"], found["analogy"]) in (relatives or [("", "")])

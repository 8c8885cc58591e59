import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.tasks.g2p.guessing.relatives import Relatives


def coded(words):
    return np.array(list(map(ord, "".join(words))), np.int32), starts_of(map(len, words))


def relatives_of(*words):
    """A letter's label is itself with its word's number."""
    names = Symbols(first=0)
    labels = names.encode([f"{c}{n}" for n, word in enumerate(words) for c in word], grow=True)
    (letters, starts), relatives = coded(words), Relatives(names)
    relatives.add(letters, labels, starts)
    return relatives


def column(relatives, name, word):
    values, chosen = relatives.describe(*coded(["xy", word]))[name]
    return " ".join(values[n] or "-" for n in chosen[2:])


def test_a_part_is_a_whole_word_and_kin_only_shares_letters():
    relatives = relatives_of("sun", "sunhats", "sunhatter", "at", "chat")
    assert column(relatives, "start_part", "sunhat") == "s0 u0 n0 - - -"
    assert column(relatives, "start_part_reach", "sunhat") == "2 1 0 - - -"
    assert column(relatives, "start_kin", "sunhat") == "s1 u1 n1 h1 a1 t1"
    assert column(relatives, "end_part", "sunhat") == "- - - - - -"
    assert column(relatives, "end_kin", "sunhat") == "- - - h4 a4 t4"
    assert column(relatives, "end_kin_rest", "sunhats") == "0 0 0 0 0 0 0"


def test_a_held_out_word_is_not_its_own_relative():
    relatives = relatives_of("sun", "sunhat").without(slice(3, 9))
    assert column(relatives, "start_part", "sunhat") == "s0 u0 n0 - - -"


WORDS = st.text("ab", min_size=1, max_size=12)


def by_search(listed, word, kind, step):
    """Each letter's label, reach, size and rest, from the words that start as this one does."""
    for size in range(len(word), 2, -1):
        alike = [n for n, other in enumerate(listed) if other.startswith(word[:size])]
        if alike and (kind == "kin" or word[:size] in listed):
            best = min(alike[::step], key=lambda n: len(listed[n]))
            numbers = [(size - i - 1, size, len(word) - size) for i in range(size)]
            facts = [[str(n) if n < 8 else "8+" for n in some] for some in numbers]
            shared = [(f"{c}{best}", *some) for c, some in zip(word, facts, strict=False)]
            return shared + [("-",) * 4] * (len(word) - size)
    return [("-",) * 4] * len(word)


@given(st.lists(WORDS, min_size=1, max_size=30), WORDS, st.sampled_from(["part", "kin"]))
def test_it_agrees_with_a_search_through_all_words(listed, word, kind):
    relatives = relatives_of(*listed)
    for side, step in {"start": 1, "end": -1}.items():
        names = [f"{side}_{kind}{fact}" for fact in ("", "_reach", "_size", "_rest")]
        found = list(zip(*(column(relatives, n, word).split() for n in names), strict=True))
        assert found[::step] == by_search([w[::step] for w in listed], word[::step], kind, step)

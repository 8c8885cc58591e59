import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.tasks.tagging.constraints.parsing import RuleError, RuleFile
from spacy_mbl.tasks.tagging.constraints.rules import Element, ItemSet, Rule, write_rules
from tests.helpers import ROOT

ENGLISH = (ROOT / "configs" / "english.rules").read_text("utf-8")


def parse(text):
    return RuleFile("x.rules", text).rules


def test_the_papers_examples():
    participle, against, pro = parse("""
        %vauxiliar% = ["has" "is"];  # some of them
        10.0 (%vauxiliar%)
        (-[VBN IN , : JJ JJS JJR])+
        <VBN>;
        -5.81 <["as" "As"],IN> ([RB]) ([IN]);
        2.366 <["as" "As"], RB> ([RB]) ([IN]);
    """)
    auxiliary, between = participle.left
    assert (participle.weight, auxiliary.words.items) == (10, {"has", "is"})
    assert (between.tags.negated, between.repeat, len(between.tags.items)) == (True, "+", 7)
    assert (against.weight, against.focus.words.items) == (-5.81, {"as", "As"})
    assert str(pro) == '2.366 <["As" "as"], [RB]> ([RB]) ([IN]);'


def members(are_words):
    items = st.frozensets(st.text('aB#%"\\[]()<>,;-$* \n', max_size=3), min_size=1, max_size=3)
    return st.builds(ItemSet, items, st.just(are_words), st.booleans())


WORDS, TAGS = st.none() | members(True), members(False)
SIDE = st.lists(
    st.builds(Element, WORDS, st.none() | TAGS, st.sampled_from(["", *"?*+"])), max_size=3
)


@given(st.builds(Rule, st.floats(-1000, 1000), SIDE, st.builds(Element, WORDS, TAGS), SIDE))
def test_any_rule_is_read_as_it_was_written(rule):
    assert parse(write_rules([rule])) == [rule]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 <NN>;\n\n 2 (DT) NN;", r"line 3, column 9: expected '\(' or the focus"),
        ("1 <NN>", r"line 1, column 7: expected '\(' or ';', but found the end"),
        ("<NN>;", "column 1: expected a weight"),
        ("1e9 <NN>;", "column 1: expected a weight from"),
        ("1 (%be%) <NN>;", "column 4: expected a macro that is defined above"),
        ('1 <"a">;', "column 7: expected a tag in the focus"),
        ('1 ("a) <NN>;', "column 4: expected a word with a closing quote"),
        ('1 <["a" NN]>;', "column 9: expected ']' or another word"),
        ("1 <NN, VB>;", "column 8: expected at most one set of words and one of tags"),
        ("1 " + "() " * 51 + "<NN>;", "at most 50 places"),
    ],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(RuleError, match=f"x.rules, .*{message}"):
        parse(text)


def test_any_text_gives_rules_or_a_located_error():
    rng, outcomes = random.Random(0), set()
    for _ in range(1500):
        text = list(ENGLISH[: rng.choice([700, 1100, None])])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 3)] = rng.choices('()<>[],;"#%\\-+*?= \n1e.é\0', k=2)
        try:
            rules = parse("".join(text))
            outcomes.add(parse(write_rules(rules)) == rules)
        except RuleError as error:
            outcomes.add(
                re.match(r"x.rules, line \d+, column \d+: expected ", str(error)) and "error"
            )
    assert outcomes == {True, "error"}

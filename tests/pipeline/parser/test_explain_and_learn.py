import re
from math import log

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl import TrainingCorpus
from spacy_mbl.cli.demo import TREEBANK
from spacy_mbl.explanations.named_cases import NamedCase
from spacy_mbl.features.templates import Feature
from spacy_mbl.tasks.parsing.kernels.parse import Parse
from spacy_mbl.tasks.parsing.names import ARC_COLUMNS, PLACED_COLUMNS
from tests.helpers import train_treebank
from tests.pipeline.parser.test_component import arcs, assert_trees

TEXT = "The zorp opened a can of beans in the garden, and we left."


def lesson(nlp, text, given):
    """An Example in which only some words have their (head, relation)."""
    doc = nlp(text)
    heads, deps = zip(*(given.get(token.i, (None, None)) for token in doc), strict=True)
    return Example.from_dict(doc, {"heads": list(heads), "deps": list(deps)})


def test_an_explanation_has_the_figures_that_the_prediction_used(english):
    parser, doc, n_contests = english.get_pipe("mbl_parser"), english(TEXT), 0
    for token in doc:
        why = parser.explain(doc, token.i)
        assert (why.label, why.head_word) == (token.dep_, token.head.text)
        assert list(why.head.probabilities.values()) == [p for _, p in token._.head_alternatives]
        assert str(why).startswith(token.dep_)
        assert token.dep_ in why._repr_html_()
        assert why.details().startswith(token.dep_)
        for stage, later in zip(why.head.stages, [*why.head.stages[1:], None], strict=True):
            for name, total in stage.scores.items():
                terms = sum(level.term for level in stage.levels[name].values())
                assert total == pytest.approx(
                    stage.carry * log(stage.earlier[name]) + terms, abs=0.02
                )
            odds = {name: np.exp(total) for name, total in stage.scores.items()}
            scale = sum(stage.earlier.values()) / sum(odds.values())
            for name in later.earlier.keys() & odds.keys() if later else ():
                assert later.earlier[name] == pytest.approx(odds[name] * scale, rel=1e-3)
                n_contests += 1
    assert n_contests > 20


def test_it_says_why_this_head_and_not_the_runner_up_with_training_sentences(english):
    parser, doc = english.get_pipe("mbl_parser"), english(TEXT)
    why = parser.explain(doc, 6)
    said = str(why)
    assert re.search(r"Its head is '\w+' \(word \d+\): .* likely, against .* for '\w+'", said)
    assert f"Its relation is {doc[6].dep_}: " in said
    cited = TrainingCorpus(english, TREEBANK, components=["mbl_parser"]).cite(why, limit=None)
    reasons = [part for part in cited if part.conditions]
    assert {"right", "wrong", doc[6].dep_} <= {
        case.label for part in reasons for case in part.cases
    }
    assert all(len(part.cases) == sum(part.counts.values()) for part in reasons)


def test_each_column_describes_an_arc_rightly_and_in_words(english):
    task = english.get_pipe("mbl_parser").task
    doc = english("The farmers will can the fruit in June.")
    assert [token.head.i for token in doc] == [1, 3, 3, 3, 5, 3, 7, 3, 3]
    parser = english.get_pipe("mbl_parser")
    sentences = task.reader.read(parser._batch([doc]).tokens)
    parse = Parse(task.roles(), sentences.sequences)
    for stage in task.stages:
        stage.as_pass().apply(parse)
    names = [*PLACED_COLUMNS, *(f"head_{name}" for name in PLACED_COLUMNS), *ARC_COLUMNS]
    features = [Feature(name, 0) for name in names]
    window, cutter = task.columns.window(features, task.relations), task.columns.cutter(features)
    candidates = parse.candidates()

    def words(word, head):
        arc = candidates[candidates["word"] == word][:1].copy()
        arc["head"] = head
        case = NamedCase.of(window, cutter.cut(parse, arc)[0], 0, lambda *_: "")
        return {name: test.words for name, test in zip(names, case.tests, strict=True)}

    own, other, root = words(7, 3), words(7, 4), words(1, 1)
    assert own["pair"] == "PROPN hangs from an earlier VERB"
    assert own["distance"] == "3 words lie between them"
    assert own["marker"] == "the word has the marker 'in'"
    assert own["near_marker"] == "the marker near the word is 'in'"
    assert own["inner_relation"] == "the head's child on the way to the word is its obj"
    assert own["outer_pos"] == "the head's child beyond the word is PUNCT"
    assert {*own["siblings"].partition(" are ")[2].split(", ")} == {"nsubj", "aux", "obj", "punct"}
    assert own["kin"].endswith("this was the word's head")
    assert own["gap"] == "the word's phrase is 2 words away from the head"
    assert own["crossing"] == "the arc crosses no other"
    assert own["phrases_between"] == "one other phrase stands between them"
    assert own["before"] == "the word's phrase follows NOUN"
    assert other["kin"].endswith("the head was under a sibling of the word")
    assert other["crossing"] == "the arc crosses one other"
    assert other["head_parent"] == "the head hung from a later NOUN"
    assert other["like_word_between"] == "no word of the word's class stands between them"
    assert root["pair"] == "NOUN is the root"
    assert root["like_word_beyond"] == "one word of the word's class stands beyond the word"


def test_a_corrected_tree_comes_out_so_even_if_it_crosses_and_has_new_relations(english):
    parser, text = english.get_pipe("mbl_parser"), "The old man the boats."
    wanted = [(2, "det"), (4, "odd"), (2, "ROOT"), (0, "det"), (2, "obj:new"), (1, "punct")]
    parser.learn(lesson(english, text, dict(enumerate(wanted))))
    for pipeline in (english, english.from_bytes(english.to_bytes())):
        doc = pipeline(text)
        assert arcs(doc) == wanted
        assert doc._.dep_confidence == [1] * 6
    assert "obj:new" in parser.labels
    assert str(parser.explain(doc, 4)).count("as corrected in") == 2


def test_single_arcs_are_kept_and_the_rest_is_parsed_around_them(english):
    parser, text = english.get_pipe("mbl_parser"), "We swim. They watch the stars from the hill."
    before = arcs(english(text))
    assert before[9] == (4, "obl")
    parser.learn(lesson(english, text, {9: (6, "nmod")}))
    assert arcs(english(text)) == [*before[:9], (6, "nmod"), before[10]]
    assert arcs(english("They watch the stars from the hill."))[6] == (3, "nmod")
    assert "as corrected" not in str(parser.explain(english(text), 3))


def test_lessons_carry_over_to_other_sentences(english):
    other = "We see the boat from the roof."

    def chance():
        return dict(english(other)[6]._.head_alternatives).get(3, 0)

    before = chance()
    for noun in ("hill", "garden", "market", "beach", "station"):
        text = f"They watch the stars from the {noun}."
        english.get_pipe("mbl_parser").learn(lesson(english, text, {6: (3, "nmod")}))
    assert chance() > 2 * before + 0.005


def test_a_lesson_holds_in_a_sentence_that_is_parsed_in_pieces(english):
    words, n = ["They", "can", "swim"] * 60, 180
    doc = english(Doc(english.vocab, words, sent_starts=[1] + [-1] * (n - 1)))
    parser = english.get_pipe("mbl_parser")
    joined = next(t.i for t in doc if t.i >= 90 > t.head.i)
    assert "parsed in pieces" in str(parser.explain(doc, joined))
    gold = Doc(
        english.vocab, words, heads=[n - 1, *[None] * (n - 1)], deps=["far", *[None] * (n - 1)]
    )
    parser.learn(Example(doc, gold))
    doc = english(Doc(english.vocab, words, sent_starts=[1] + [-1] * (n - 1)))
    assert arcs(doc)[0] == (n - 1, "far")
    assert_trees(doc)
    assert str(parser.explain(doc, 0)).startswith("far of 'swim'")


def test_a_lesson_with_no_arc_is_refused(english):
    doc = english("They can swim.")
    with pytest.raises(ValueError, match="no word of the 1 example"):
        english.get_pipe("mbl_parser").learn(Example(doc, english.make_doc(doc.text)))


def test_a_sure_proposal_of_a_relation_stands_and_is_explained():
    def n_weighed(min_runner_up):
        setting = {"components.mbl_parser.min_runner_up": min_runner_up}
        nlp = train_treebank(TREEBANK, "parser", **setting)
        doc, parser = nlp(TEXT), nlp.get_pipe("mbl_parser")
        found = [(t, parser.explain(doc, t.i).relation) for t in doc if t.head != t]
        assert all(str(why).startswith(f"{token.dep_}: ") for token, why in found)
        return sum(bool(why.reasons) for _, why in found)

    assert n_weighed(0.25) < n_weighed(0.0)

import pytest
import spacy

from spacy_mbl.tasks.tagging.constraints.parsing import RuleFile
from tests.helpers import ROOT, SAVED_AS, tags, train

CORPUS = ["the/DT can/NN rusts/VBZ", "we/PRP can/MD go/VB", "we/PRP can/MD fish/VB"] * 21


def relax(corpus=CORPUS, **config):
    return train(corpus, "mbl_relax_tagger", **config)


@pytest.mark.parametrize("constraints", ["", "H", "B", "T", "C", "BTC"])
def test_each_kind_of_constraint_sees_the_context(constraints):
    expected = "MD" if constraints in ("", "H") else "NN"
    assert tags(relax(constraints=constraints)("the can rusts"))[1] == expected


def test_a_rule_takes_effect_and_is_stored(tmp_path):
    file = tmp_path / "my.rules"
    file.write_bytes(SAVED_AS["utf16"]('9 ("we") (-[DT])* <NN>;\r\n'))
    nlp = relax(constraints="H", rules=str(file))
    nlp.get_pipe("mbl_relax_tagger").add_rules('9 <"can", NN> ("rusts");')
    nlp.to_disk(tmp_path / "model")
    file.unlink()
    for same in (nlp, spacy.load(tmp_path / "model")):
        found = [tags(same(text)) for text in ("we go can", "we the can", "can rusts")]
        assert [found[0][2], found[1][2], found[2][0]] == ["NN", "MD", "NN"]
    config = {"components.mbl_relax_tagger.constraints": ""}
    assert tags(spacy.load(tmp_path / "model", config=config)("can rusts"))[0] == "MD"


def test_exported_constraints_give_the_same_weights():
    learned, written = relax(constraints="TC"), relax(constraints="TH")
    text = learned.get_pipe("mbl_relax_tagger").export_rules()
    written.get_pipe("mbl_relax_tagger").add_rules(text)
    assert RuleFile("", text).rules
    one, other = ([t._.tag_alternatives for t in n("the can can go")] for n in (learned, written))
    assert one == other


def test_a_bad_rule_changes_nothing_and_a_strange_tag_is_named():
    tagger = relax().get_pipe("mbl_relax_tagger")
    with pytest.raises(ValueError, match="line 2, column 3: expected"):
        tagger.add_rules("1 <NN>;\n1 NN;")
    assert tagger.export_rules("H") == ""
    with pytest.warns(
        UserWarning, match="column 4: the model has no tag 'vbs'. The nearest are VB,"
    ):
        tagger.add_rules("1 <vbs>;")


def test_the_users_lexicon_lists_adds_and_forbids(tmp_path):
    (tmp_path / "words").write_text("## mine\ncan -MD\nzorp VBZ DT\nfish\t+NN\n")
    doc = relax(lexicon=str(tmp_path / "words"), constraints="")("can zorp fish")
    can, zorp, fish = ({tag for tag, _ in token._.tag_alternatives} for token in doc)
    assert ("MD" in can, zorp, {"VB", "NN"} <= fish) == (False, {"VBZ", "DT"}, True)


def test_explain_lists_rules_for_and_against():
    nlp = relax(constraints="BTCH")
    tagger = nlp.get_pipe("mbl_relax_tagger")
    tagger.add_rules('-1 ("the") <MD>;')
    doc = nlp("the can rusts")
    why = tagger.explain(doc, 1)
    noun, modal = why.candidates[:2]
    assert (why.label, modal.label, noun.start < 0.5) == ("NN", "MD", True)
    assert noun.probability == pytest.approx(doc[1]._.tag_confidence)
    assert {s.source: s.amount for s in modal.supports}['-1.0 (["the"]) <[MD]>;'] < 0
    sources = "\n".join(support.source for support in noun.supports)
    assert len(RuleFile("", sources).rules) == len(noun.supports)
    assert all(part in sources for part in ("([DT]) <[NN]>;", "([DT]) <[NN]> ([VBZ]);", '"can"'))


def test_the_example_rules_load():
    with pytest.warns(UserWarning, match="english.rules, line .* has no tag"):
        nlp = relax(
            ROOT / "spacy_mbl/sample/sentences.tsv", rules=[f"{ROOT}/configs/english.rules"]
        )
    assert tags(nlp("They can can a can.")) == ["PRP", "MD", "VB", "DT", "NN", "."]

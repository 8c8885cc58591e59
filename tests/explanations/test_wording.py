"""Explanations as plain sentences."""

import re

import pytest
import spacy

import spacy_mbl
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREEBANK, TREES
from spacy_mbl.explanations.base import decision
from spacy_mbl.explanations.bundles import part_in_doubt
from spacy_mbl.explanations.named_cases import shown
from spacy_mbl.explanations.wording import ordinal, percent, say
from tests.helpers import train

CORPUS = [
    *["we/PRP can/MD fish/VB"] * 30,
    *["we/PRP can/MD fish/NN"] * 10,
    *["the/DT big/JJ fish/NN"] * 57,
    *["the/DT big/JJ fish/VB"] * 3,
]
TREES_OF_ONE = {"word_trees": ["lower[0]"], "context_trees": [["ambitag[0] tag[-1]"]]}


def test_a_reason_has_the_counts_of_the_corpus():
    nlp = train(CORPUS[::2] + CORPUS[1::2], **TREES_OF_ONE)
    why = nlp.get_pipe("mbl_tagger").explain(doc := nlp("we can fish"), 2)
    share = doc[2]._.tag_confidence
    assert str(why).splitlines() == [
        f"VB: {share:.0%} likely, against {1 - share:.0%} for NN.",
        "  - To start with, where the word is 'fish', 67% of 100 cases are NN and 33% VB.",
        f"  - An earlier guess was NN, at {why.stages[1].earlier['NN']:.0%}. This overturned it:",
        "  - Where the word can be NN or VB: if the word before is taken for MD, 75% of 40 cases "
        "are VB, against 5% otherwise.",
    ]
    assert "ambitag[0]='NN VB' tag[-1]='MD': VB 30, NN 10" in why.details()


def test_findings_come_from_the_trees_and_speak_for_their_label():
    nlp, n_found = train(), 0
    for token in (doc := nlp("They can book a Zorp room , and can the blicks .")):
        why = nlp.get_pipe("mbl_tagger").explain(doc, token.i)
        assert len(str(why).splitlines()) <= 7
        assert "[" not in str(why)
        for finding in why.findings:
            paths = [tree.path for tree in why.stages[finding.stage - 1].trees]
            ends = [path[len(finding.conditions) :][:1] for path in paths]
            assert finding.counts in [step.counts for end in ends for step in end]
            own, other = finding.counts, finding.other_counts
            label, rival = finding.label, finding.rival
            assert label == why.label
            assert own.get(label, 0) * other.get(rival, 0) >= own.get(rival, 0) * other.get(
                label, 0
            )
            n_found += 1
    assert n_found > 20


def reasons_on_the_sample():
    nlp = train(TREEBANK, joint=True)
    tagger = nlp.get_pipe("mbl_tagger")
    texts = ["They can book a room.", "Cats do n't can peaches.", "The old man the boats."]
    texts += re.findall("^# text = (.*)", TREEBANK.read_text("utf-8"), re.M)[:15]
    return [tagger.explain(doc, token.i) for doc in map(nlp, texts) for token in doc]


def test_no_reason_is_given_twice_and_each_has_figures_for_the_label():
    n_findings = 0
    for why in reasons_on_the_sample():
        lines = str(why).splitlines()
        assert len(set(lines)) == len(lines)
        assert "Where the word is taken for" not in str(why)
        for finding in getattr(why, "findings", ()):
            part = shown(part_in_doubt(finding.label, finding.rival)(finding.label))
            assert re.search(rf" cases? (is|are) {re.escape(part)}[ ,]", str(finding))
            n_findings += 1
    assert n_findings > 100


@pytest.mark.parametrize(
    ("rival", "text"),
    [
        ("VB\tVERB\tVerbForm=Inf", "N: 70% likely, against 30% for VB."),
        ("N\tPROPN\tCase=Nom", "N: 60% likely as N/NOUN, against 30% for N/PROPN."),
        (
            "N\tNOUN\tCase=Acc|Number=Sing",
            "N: 60% likely as N (Case=Nom), against 30% for N (Case=Acc).",
        ),
    ],
)
def test_only_the_part_of_a_bundle_that_is_in_doubt_is_named(rival, text):
    bundles = {"N\tNOUN\tCase=Nom|Number=Sing": 0.6, rival: 0.3, "N\tX\t_": 0.1}
    assert str(decision("N", bundles, [])) == text


def test_every_column_of_the_presets_has_its_own_words(toy):
    treebank = spacy.load(toy / "model")
    tasks = [treebank.tokenizer.task, *(pipe.task for _, pipe in treebank.pipeline)]
    for factory, corpus in {
        "mbl_chunker": SAMPLE,
        "mbl_brackets": TREES,
        "mbl_g2p": LEXICON,
    }.items():
        tasks.append(train(corpus, factory).get_pipe(factory).task)
    windows = [s.window for task in tasks for stack in task.stacks().values() for s in stack.stages]
    said = [w.say(name, value) for w in windows for name in w.names for value in ("x", "", None)]
    assert len(said) > 500
    assert [words for words in said if re.search(r"[{}_\[]|for its", words)] == []


def test_a_users_column_says_how_it_is_put():
    spacy_mbl.register_column("is_long", says="{item} is {value}")(
        lambda w: "long" if w[3:] else "short"
    )
    spacy_mbl.register_column("unsaid")(len)
    nlp = train(
        CORPUS, preset="paper", known_features="is_long[-1] unsaid[0]", learner={"prune": False}
    )
    text = str(nlp.get_pipe("mbl_tagger").explain(nlp("we can fish"), 2))
    assert "the word before is short" in text
    assert "the word has '4' for its unsaid" in text


def test_a_value_is_never_read_as_a_pattern():
    assert say("{item} is {value} {x}", "it", "{item} \\1") == "it is {item} \\1 {x}"


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (0.001, "under 1%"), (0.714, "71%"), (0.999, "over 99%"), (1, "100%")],
)
def test_rounding_never_claims_all_or_none(share, text):
    assert percent(share) == text


def test_ordinals():
    assert list(map(ordinal, (2, 11, 21, 100))) == ["second", "11th", "21st", "100th"]

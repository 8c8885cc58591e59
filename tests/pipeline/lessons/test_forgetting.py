"""A lesson that is taken back leaves a model that never had it, down to its bytes."""

from itertools import permutations

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREEBANK, TREES
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.io import deltas
from spacy_mbl.io.model_file import pack_state
from spacy_mbl.pipeline.base.life_cycle import learners_of
from spacy_mbl.training import teaching
from tests.helpers import ROOT, example, tags, train
from tests.treebank import text_of, treebank

SMALL = {"word_trees": ["lower[0]", "suffix1[0] suffix2[0]"]}
VOTERS = {"a": {"factory": "mbl_hmm_tagger", **SMALL}, "b": {"factory": "mbl_tagger"}}
TAGGED = ["They/PRP can/MD zip/VVB fast/RB ./.", "Zip/VB it/PRP ./.", "The/DT zip/NN broke/VBD"]


def taught(nlp, docs):
    for doc in docs:
        list(teaching.teach(nlp, [doc]))
    return nlp


def states(nlp):
    return [pack_state(learner.task.to_state()) for learner in learners_of(nlp)]


def outputs(nlp, text):
    doc = nlp(text)
    return doc.to_array(["ORTH", "TAG", "MORPH", "LEMMA", "HEAD", "DEP"]).tolist(), doc.user_data


def test_in_any_order_and_after_saving_and_loading(parsed, tmp_path):
    def load():
        return spacy.load(parsed / "model")

    # English, so that words, tags, lemmas and relations are all new to the model.
    docs, text = list(read_docs(load().vocab, TREEBANK))[:3], text_of(treebank(5, seed=9))
    text += " They can swim in the can."
    never_had = {}
    for order in permutations(range(3)):
        nlp, left = taught(load(), docs), [0, 1, 2]
        assert outputs(nlp, text) != outputs(load(), text)
        for number in order:
            if (number + order[0]) % 2:
                nlp.to_disk(tmp_path / "model")
                nlp = spacy.load(tmp_path / "model")
            teaching.forget([teaching.lessons_of(nlp)[left.index(number)]])
            left.remove(number)
            if tuple(left) not in never_had:
                other = taught(load(), [docs[n] for n in left])
                never_had[tuple(left)] = outputs(other, text), states(other)
            assert (outputs(nlp, text), states(nlp)) == never_had[tuple(left)]
    assert [own.to_bytes() for own in learners_of(nlp)] == [
        own.to_bytes() for own in learners_of(load())
    ]


@pytest.mark.parametrize(
    ("factory", "config"),
    [
        ("mbl_tagger", {}),
        ("mbl_tagger", {"preset": "paper"}),
        ("mbl_hmm_tagger", SMALL),
        ("mbl_net_tagger", SMALL),
        ("mbl_relax_tagger", SMALL),
        ("mbl_combiner", {"voters": VOTERS}),
    ],
)
def test_every_tagger_forgets_one_sentence_of_a_call(factory, config):
    nlp, other = (train(factory=factory, **config) for _ in range(2))
    lessons = [example(nlp, text) for text in TAGGED]
    assert nlp.get_pipe(factory).learn(lessons) == {"tag": ["VVB"]}
    nlp.get_pipe(factory).forget("They can zip  fast .")
    assert other.get_pipe(factory).learn(lessons[1:]) == {}
    assert "VVB" not in nlp.get_pipe(factory).labels
    text = "They zip the old can. We can zip fast."
    assert outputs(nlp, text) == outputs(other, text)


@pytest.mark.parametrize(("factory", "corpus"), [("mbl_chunker", SAMPLE), ("mbl_brackets", TREES)])
def test_each_sentence_of_a_doc_with_spans_is_a_lesson(factory, corpus):
    nlp, other = (train(corpus, factory) for _ in range(2))
    whole = next(read_docs(nlp.vocab, corpus, sentences_per_doc=3))
    first, _, third, *_ = read_docs(nlp.vocab, corpus)
    pipe = nlp.get_pipe(factory)
    pipe.learn(Example(whole, whole))
    assert [lesson.words for lesson in pipe.lessons] == [
        tuple(t.text for t in s) for s in whole.sents
    ]
    pipe.forget(pipe.lessons[1])
    other.get_pipe(factory).learn([Example(first, first), Example(third, third)])
    assert states(nlp) == states(other)


def test_each_entry_of_a_lexicon_is_a_lesson_and_other_additions_stay():
    nlp = train(LEXICON, "mbl_g2p", preset="efficiency")
    g2p, before = nlp.get_pipe("mbl_g2p"), nlp("zorp")[0]._.phonemes
    assert g2p.learn({"zorp": "Z ZZ", "blick": "B", ("read", "VBD"): "R"}) == {"phoneme": ["ZZ"]}
    g2p.learn({("read", "VB"): "D", "blick": "K"})
    g2p.add_spoken_forms({"@@": "blick"})
    listed = [(lesson.text, lesson.condition) for lesson in g2p.lessons]
    assert listed == [("zorp", ""), ("read", "VBD"), ("read", "VB"), ("blick", "")]
    g2p.forget("zorp")
    assert [token._.phonemes for token in Doc.from_docs(list(nlp.pipe(["zorp", "@@"])))] == [
        before,
        ["K"],
    ]


def test_special_cases_and_rules_outlast_forgetting(toy):
    nlp = spacy.load(toy / "model")
    lesson = Doc(nlp.vocab, ["Le", "ch", "at", "mange"], [True, False, True, False])
    nlp.tokenizer.learn(Example(lesson, lesson))
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.tokenizer.forget("Le chat mange")
    assert [token.text for token in nlp("Le chat mange gimme")] == [
        "Le",
        "chat",
        "mange",
        "gim",
        "me",
    ]

    nlp = train(factory="mbl_relax_tagger", constraints="BH", **SMALL)
    (relax := nlp.get_pipe("mbl_relax_tagger")).learn(example(nlp, TAGGED[1]))
    relax.add_rules('5 ("to") <VB>;')
    relax.forget(relax.lessons)
    assert '"to"' in relax.export_rules("H")


def test_a_new_lesson_replaces_the_earlier_one_and_a_failed_one_does_not():
    nlp, other = (train(preset="efficiency") for _ in range(2))
    tagger, mended = nlp.get_pipe("mbl_tagger"), example(nlp, TAGGED[0].replace("VVB", "VB"))
    tagger.learn(example(nlp, TAGGED[0]))
    with pytest.raises(ValueError, match="no labels to learn from"):
        tagger.learn(Example(mended.predicted, mended.predicted))
    assert tags(nlp("They can zip fast."))[2] == "VVB"
    for pipe in (tagger, tagger, other.get_pipe("mbl_tagger")):
        pipe.learn(mended)
    assert tagger.to_bytes() == other.get_pipe("mbl_tagger").to_bytes()
    with pytest.raises(ValueError, match="has no lesson on 'Zip it"):
        tagger.forget(["They can zip fast .", "Zip it."])
    assert len(tagger.lessons) == 1


def test_a_lesson_that_is_interrupted_leaves_no_part_of_itself(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    nlp = train(preset="efficiency")
    tagger, before = nlp.get_pipe("mbl_tagger"), states(nlp)
    monkeypatch.setattr(tagger.task.reader, "remember", interrupt)
    with pytest.raises(KeyboardInterrupt):
        tagger.learn(example(nlp, TAGGED[0]))
    assert (states(nlp), tagger.lessons) == (before, [])


def test_some_arcs_of_several_sentences(parsed):
    nlp = spacy.load(parsed / "model")
    doc, parser = nlp("Le chat mange le pont. Le marin lave."), nlp.get_pipe("mbl_parser")
    arcs = {"heads": [None] * len(doc), "deps": [None] * len(doc)}
    arcs["heads"][6], arcs["deps"][6] = 8, "odd"
    assert parser.learn(Example.from_dict(doc, arcs)) == {"relation": ["odd"]}
    assert [lesson.text for lesson in parser.lessons] == ["Le marin lave."]
    assert (nlp(doc.text)[6].head.i, nlp(doc.text)[6].dep_) == (8, "odd")


@pytest.mark.parametrize("folder", ["format-1/pipeline", "format-2/pipeline", "format-2/treebank"])
def test_the_lessons_of_released_models_stay(folder, tmp_path):
    nlp = spacy.load(ROOT / "tests/released" / folder)
    old, before = teaching.lessons_of(nlp), states(nlp)
    assert old
    assert not any(one.first.can_forget for one in old)
    with pytest.raises(ValueError, match="cannot take back its lesson"):
        teaching.forget(old[:1])
    nlp.get_pipe("mbl_tagger").learn(example(nlp, TAGGED[0]))
    nlp.to_disk(tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    *kept, new = teaching.lessons_of(nlp)
    assert [one.first for one in kept] == [one.first for one in old]
    teaching.forget([new])
    assert states(nlp) == before


def test_a_lesson_adds_little_to_a_model_and_damage_shows(parsed):
    parser = (nlp := spacy.load(parsed / "model")).get_pipe("mbl_parser")
    size = len(parser.to_bytes())
    taught(nlp, [next(read_docs(nlp.vocab, parsed / "dev.conllu"))])
    assert size < len(parser.to_bytes()) < 1.25 * size
    known = bytes(range(256)) * 9
    delta = deltas.between(known, known[5:])
    assert deltas.applied(known, delta) == known[5:]
    bomb = deltas.between(known, bytes(2 * deltas.SLACK))
    for other, damaged in ((known[::-1], delta), (known, delta[:-1]), (known, bomb)):
        with pytest.raises(ValueError, match="damaged"):
            deltas.applied(other, damaged)

"""A lesson carries over to other sentences, which no remembered sentence can account for."""

import pytest
import spacy
from spacy.tokens import Doc, Span
from spacy.training import Example

from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from tests.helpers import PRESETS, example, tags, train

HMM = {"factory": "mbl_hmm_tagger"}
TAGGERS = {
    **{preset: ("mbl_tagger", {"preset": preset}) for preset in PRESETS},
    "hmm": ("mbl_hmm_tagger", {}),
    "relax": ("mbl_relax_tagger", {}),
    "combiner": ("mbl_combiner", {"voters": {"a": {"factory": "mbl_tagger"}, "b": HMM}}),
}
CORPUS = ["the/DT can/NN rusts/VBZ", "we/PRP can/MD go/VB", "we/PRP can/MD fish/VB"] * 21
NAMES = ("Ann", "Bob", "Cy", "Di", "Ed", "Flo")


def reloaded(nlp):
    return spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())


@pytest.mark.parametrize("method", TAGGERS)
def test_a_tagger_learns_a_context(method):
    """The word and both of its tags are known, so only the new cases can change the choice."""
    factory, config = TAGGERS[method]
    nlp = train(CORPUS + ["tin/JJ go/VB"] * 3, factory, **config)
    assert tags(nlp("tin can go"))[1] == "MD"
    lessons = [example(nlp, f"{name}/PRP tin/JJ can/NN go/VB") for name in NAMES]
    nlp.pipeline[0][1].learn(lessons * 3)
    for taught in (nlp, reloaded(nlp)):
        assert tags(taught("we tin can go"))[2] == "NN"
        assert tags(taught("we can go"))[1] == "MD"


@pytest.mark.parametrize("factory", ["mbl_hmm_tagger", "mbl_net_tagger", "mbl_relax_tagger"])
def test_a_tagger_learns_a_word(factory):
    nlp = train(CORPUS, factory)
    assert tags(nlp("zorp"))[0] != "NN"
    nlp.pipeline[0][1].learn([example(nlp, "the/DT zorp/NN rusts/VBZ")] * 9)
    assert tags(nlp("zorp"))[0] == "NN"


def tagged(nlp, name):
    words, tags = [name, "sleeps", "at", "noon", "."], ["NNP", "VBZ", "IN", "NN", "."]
    return Doc(nlp.vocab, words=words, tags=tags, sent_starts=[True] + [False] * 4)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    ("factory", "corpus", "key", "spans"),
    [
        ("mbl_chunker", SAMPLE, "chunks", [(0, 1, "NP"), (1, 3, "VP"), (3, 4, "TIME")]),
        ("mbl_brackets", TREES, "brackets", [(0, 5, "S"), (0, 1, "NP"), (1, 3, "VP")]),
    ],
)
def test_a_span_labeller_learns_a_construction(factory, corpus, key, spans, preset):
    def found(nlp):
        doc = nlp(tagged(nlp, "Zed"))
        return [(span.start, span.end) for span in doc.spans[key]]

    nlp = train(corpus, factory, preset=preset)
    assert (1, 3) not in found(nlp)
    for turn in range(4):  # a later stage must also learn what the earlier ones say afterwards
        lessons = []
        for name in (name + "x" * turn for name in NAMES):
            gold = tagged(nlp, name)
            gold.spans[key] = [Span(gold, *span) for span in spans]
            lessons.append(Example(tagged(nlp, name), gold))
        nlp.get_pipe(factory).learn(lessons)
    assert found(nlp) == found(reloaded(nlp)) == [span[:2] for span in spans]


@pytest.mark.parametrize("preset", PRESETS)
def test_pronunciation_learns_a_letter(preset):
    nlp = train(LEXICON, "mbl_g2p", preset=preset)
    rests = {"ip": "IH1 P", "ap": "AE1 P", "it": "IH1 T", "am": "AE1 M"}
    nlp.get_pipe("mbl_g2p").learn({f"ß{rest}": f"ZH {sounds}" for rest, sounds in rests.items()})
    token = nlp("ßat")[0]
    assert (token._.phonemes, token._.phonemes_source) == (["ZH", "AE1", "T"], "guess")

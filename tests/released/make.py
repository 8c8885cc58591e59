"""Store a pipeline and its output for a new format: python -m tests.released.make

The folders of earlier formats stay as they are.
"""

import json
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_mbl import add_extensions
from spacy_mbl.cli.app import app
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREEBANK, TREES
from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.io.model_file import FORMAT_VERSION
from spacy_mbl.training.teaching import teach
from tests.helpers import ENCODER, train_treebank
from tests.speech import write_lexicon, write_sentences
from tests.treebank import clitic_treebank, treebank

LESSON = "The old man the boats."
TEXT = f"They can zorp a can.\nThe old ferry leaves the harbour. {LESSON}"
SMALL = {"word_trees": ["lower[0]", "suffix1[0] suffix2[0]"]}
VOTERS = {
    "a": {"factory": "mbl_hmm_tagger", **SMALL},
    "b": {"factory": "mbl_tagger", "preset": "paper"},
}
# Each component's factory, settings and corpus.
COMPONENTS = {
    "mbl_tagger": ("mbl_tagger", {"set_morph": False}, SAMPLE),
    "mbt": (
        "mbl_tagger",
        {"preset": "paper", "attr": "MORPH", "unknown_learner": {"algorithm": "ib1"}},
        SAMPLE,
    ),
    "mbl_chunker": ("mbl_chunker", {"preset": "efficiency"}, SAMPLE),
    "mbc": ("mbl_chunker", {"preset": "paper", "spans_key": "nps", "labels": ["NP"]}, SAMPLE),
    "flat": ("mbl_brackets", {"preset": "paper"}, TREES),
    "mbl_brackets": ("mbl_brackets", {"preset": "efficiency"}, TREES),
    "treetalk": ("mbl_g2p", {"preset": "paper"}, LEXICON),
    "mbl_g2p": ("mbl_g2p", {"n_best": 2}, LEXICON),
    "spatter": ("mbl_tagger", {"learner": {"algorithm": "decision_tree"}, "attr": "POS"}, SAMPLE),
    "mbl_relax_tagger": ("mbl_relax_tagger", {**SMALL, "attr": "POS"}, SAMPLE),
    "mbl_hmm_tagger": ("mbl_hmm_tagger", {**SMALL, "attr": "POS", "transitions": "tree"}, SAMPLE),
    "mbl_net_tagger": ("mbl_net_tagger", {**SMALL, "attr": "POS", "hidden": 8}, SAMPLE),
    "mbl_combiner": ("mbl_combiner", {"voters": VOTERS, "attr": "POS"}, SAMPLE),
}


# Since format 2, a second pipeline is trained on a treebank.
TREEBANK_TEXT = "L'ami des marins zorpavalo à pont. Sr. Mora gimme 12 000 chats. Prof. Bel lave."


def describe_words(doc):
    return [
        f"{t.text} {t._.form} {t.norm_} {t.is_sent_start} {t.tag_} {t.pos_} {t.morph} {t.lemma_} "
        f"{[sorted(word.items()) for word in t._.extra_words]}"
        for t in doc
    ]


def store_treebank_pipeline(folder):
    with TemporaryDirectory() as scratch:
        Path(scratch, "train.conllu").write_text(treebank(40), "utf-8")
        nlp = train_treebank(Path(scratch, "train.conllu"))
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim", "NORM": "give"}, {"ORTH": "me"}])
    words, spaces = ["Prof.", "Bel", "lave", "."], [True, True, False, False]
    lesson = Doc(nlp.vocab, words, spaces=spaces, sent_starts=[True, False, False, False])
    nlp.tokenizer.learn([Example(lesson, lesson)])
    nlp.get_pipe("mbl_lemmatizer").learn({"chats": "felis"})
    nlp.to_disk(folder / "treebank")
    doc = nlp(TREEBANK_TEXT)
    DocBin(docs=[doc], store_user_data=True).to_disk(folder / "treebank.spacy")
    (folder / "treebank.json").write_text(json.dumps(describe_words(doc)) + "\n")


EFFICIENT = ("nlp.tokenizer", "components.mbl_tagger", "components.mbl_lemmatizer")
# Since format 3, one more has what reads text as people type it.
TYPED_TEXT = "SR. MORA PORTE 3.5 LIVRS. LE CHAT LAVE.\n\nfishumazzuuuny walikkooo. sr. bel lavelo."
PARSED_TEXT = "L'ami des marins zorpavalo à pont. Le chat lave."


def store_typed_pipeline(folder):
    with TemporaryDirectory() as scratch:
        Path(scratch, "train.conllu").write_text(treebank(150) + clitic_treebank(), "utf-8")
        efficiency = {f"{part}.preset": "efficiency" for part in EFFICIENT}
        nlp = train_treebank(Path(scratch, "train.conllu"), **efficiency)
    nlp.to_disk(folder / "typed")
    (folder / "typed.json").write_text(json.dumps(describe_words(nlp(TYPED_TEXT))) + "\n")


# And another parses, with a lesson.
def describe_arcs(doc):
    add_extensions()
    labels = [
        f"{t.text} {t.head.i} {t.dep_} {[sorted(w.items()) for w in t._.extra_words]}" for t in doc
    ]
    return {"labels": labels, "numbers": doc._.dep_confidence}


def store_parsing_pipeline(folder):
    with TemporaryDirectory() as scratch:
        Path(scratch, "train.conllu").write_text(treebank(20, trees=True), "utf-8")
        efficiency = {
            f"{part}.preset": "efficiency" for part in (*EFFICIENT, "components.mbl_parser")
        }
        nlp = train_treebank(Path(scratch, "train.conllu"), "parser", **efficiency)
    doc = nlp("Le chat lave.")
    arcs = {"heads": [2, None, None, None], "deps": ["odd", None, None, None]}
    nlp.get_pipe("mbl_parser").learn(Example.from_dict(doc, arcs))
    nlp.to_disk(folder / "parsing")
    doc = nlp(PARSED_TEXT)
    DocBin(docs=[doc], store_user_data=True).to_disk(folder / "parsing.spacy")
    (folder / "parsing.json").write_text(json.dumps(describe_arcs(doc)) + "\n")


def store_taught_pipeline(folder):
    """The pipeline above after two more lessons, each of which can be taken back."""
    nlp = spacy.load(folder / "parsing")
    for doc in islice(read_docs(nlp.vocab, TREEBANK), 2):
        list(teach(nlp, [doc]))
    nlp.to_disk(folder / "taught")
    (folder / "taught.json").write_text(json.dumps(describe_arcs(nlp(TEXT))) + "\n")


# And a third and a fourth have static vectors and an encoder. Each is a whole run of `train`.
def store_trained(folder, name):
    with TemporaryDirectory() as scratch:
        rng, lines = np.random.default_rng(0), [*SAMPLE.read_text("utf-8").split(), "zorp"]
        rows = (f"{w} {' '.join(map(str, rng.integers(9, size=6)))}\n" for w in sorted({*lines}))
        (vectors := Path(scratch, "words.vec")).write_text("".join(rows), "utf-8")
        more = [f"--{name}", ENCODER if name == "encoder" else vectors, "--preset", "efficiency"]
        command = ["train", TREES, "-o", scratch + "/model", "--lang", "xx", *more]
        app(list(map(str, command)), standalone_mode=False)
        nlp = spacy.load(scratch + "/model")
    nlp.config["paths"] = dict.fromkeys(nlp.config["paths"])
    nlp.to_disk(folder / name)
    (folder / f"{name}.json").write_text(json.dumps(describe(nlp(TEXT))) + "\n")


# A fifth reads running text.
SPEECH_TEXT = "We will read the cat's XQZ, and she read Dr. Zorp's 2 hats."


def store_speech_pipeline(folder):
    with TemporaryDirectory() as scratch:
        lexicon, sentences = write_lexicon(Path(scratch)), write_sentences(Path(scratch))
        command = ["train", sentences, lexicon, "-o", scratch + "/model", "--tokenizer", "spacy"]
        app(list(map(str, command)), standalone_mode=False)
        nlp = spacy.load(scratch + "/model")
    nlp.config["paths"] = dict.fromkeys(nlp.config["paths"])
    nlp.get_pipe("mbl_g2p").add_spoken_forms({"Dr.": "doctor"})
    nlp.get_pipe("mbl_g2p").learn({("the", "DT"): "DH IY1"})
    nlp.to_disk(folder / "speech")
    DocBin(docs=[doc := nlp(SPEECH_TEXT)], store_user_data=True).to_disk(folder / "speech.spacy")
    (folder / "speech.json").write_text(json.dumps(describe_speech(doc)) + "\n")


def describe_speech(doc):
    return [f"{t.text} {t.tag_} {t._.spoken} {t._.phonemes} {t._.phonemes_source}" for t in doc]


def describe(doc):
    """Text to compare exactly, and numbers to compare roughly."""
    add_extensions()
    labels, numbers = [], []
    for t in doc:
        sounds = t._.phonemes_alternatives or []
        known, votes = t._.tag_known, t._.pos_votes
        labels.append(
            f"{t.text} {t.tag_} {t.pos_} {t.morph} {known} {votes} {[s for s, _ in sounds]}"
        )
        numbers += [t._.tag_confidence or 0, t._.pos_confidence or 0, *(p for _, p in sounds)]
    labels += [f"{key} {s.label_} {s.text}" for key, spans in doc.spans.items() for s in spans]
    return {"labels": labels, "numbers": numbers}


def outputs(nlp):
    """What each component leaves, since a later one may write over it."""
    found, doc = {}, nlp.make_doc(TEXT)
    for name, pipe in nlp.pipeline:
        found[name] = describe(doc := pipe(doc))
    return found, doc


if __name__ == "__main__":
    folder = Path(__file__).parent / f"format-{FORMAT_VERSION}"
    folder.mkdir()
    nlp = spacy.blank("xx")
    for name, (factory, config, corpus) in COMPONENTS.items():
        pipe = nlp.add_pipe(factory, name=name, config=config)
        pipe.initialize(list, nlp=nlp, corpus=create_corpus(corpus))
    spans = {"chunks": [(0, 7, "NP")], "brackets": [(0, 22, "S"), (0, 7, "NP")]}
    gold = {"tags": ["DT", "NNS", "VBP", "DT", "NNS", "."], "spans": spans}
    for name in ("mbl_tagger", "mbl_chunker", "mbl_brackets"):
        nlp.get_pipe(name).learn([Example.from_dict(nlp.make_doc(LESSON), gold)])
    nlp.get_pipe("mbl_g2p").learn({"harbour": "HH AA1 B AH0"})
    nlp.get_pipe("mbl_relax_tagger").add_rules('%can% = ["can"]; 2 (%can%) (ADV)* <VERB>;')
    nlp.to_disk(folder / "pipeline")
    expected, doc = outputs(nlp)
    DocBin(docs=[doc], store_user_data=True).to_disk(folder / "docs.spacy")
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")
    store_treebank_pipeline(folder)
    store_trained(folder, "vectors")
    store_trained(folder, "encoder")
    store_speech_pipeline(folder)
    store_typed_pipeline(folder)
    store_parsing_pipeline(folder)
    store_taught_pipeline(folder)

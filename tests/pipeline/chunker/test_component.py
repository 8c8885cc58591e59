import json
import pickle

import pytest
import spacy
from spacy import displacy
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.corpus.reader import create_corpus
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.explanations import CorrectionExplanation
from spacy_mbl.learners.memory.options import ALGORITHMS
from spacy_mbl.tasks.chunking.chunker import Chunker
from spacy_mbl.tasks.chunking.settings import SCHEMES
from tests.helpers import PRESETS, ROOT, python

TEXT = "The old ferry leaves the harbour at noon."
CHUNKS = ["NP The old ferry", "VP leaves", "NP the harbour", "PP at", "NP noon"]
NOUNS = ["The old ferry", "the harbour", "noon"]


def train(corpus=SAMPLE, tagger="paper", lang="xx", **config):
    nlp = spacy.blank(lang)
    if tagger:
        nlp.add_pipe("mbl_tagger", config={"preset": tagger})
    nlp.add_pipe("mbl_chunker", config=config)
    nlp.initialize(lambda: create_corpus(corpus)(nlp))
    return nlp


def shown(spans):
    return [f"{span.label_} {span.text}" for span in spans]


def chunks(doc):
    return shown(doc.spans["chunks"])


def texts(spans):
    return [span.text for span in spans]


def tagged(nlp, tags):
    return Doc(nlp.vocab, words=["w"] * len(tags), tags=list(tags))


def write(folder, *sentences):
    """A file from sentences such as "A:B-X C:O", of tags with their labels."""
    rows = ["".join(f"w {pair.replace(':', ' ')}\n" for pair in s.split()) for s in sentences]
    (folder / "corpus").write_text("\n".join(rows))
    return folder / "corpus"


@pytest.fixture(params=PRESETS)
def nlp(request):
    return train(preset=request.param)


def test_spans_noun_chunks_and_tags(nlp):
    doc = nlp(TEXT)
    assert chunks(doc) == CHUNKS
    assert texts(doc.noun_chunks) == NOUNS
    assert texts(doc[1:6].noun_chunks) == ["the harbour"]
    assert [t._.chunk_tag for t in doc[2:]] == ["I-NP", "B-VP", "B-NP", "I-NP", "B-PP", "B-NP", "O"]
    assert [TEXT[s.start_char : s.end_char] for s in doc.noun_chunks] == NOUNS
    assert "NP" in displacy.render(doc, style="span", options={"spans_key": "chunks"})


def test_whitespace_empty_docs_and_many_sentences(nlp):
    texts = ["", " \n", f"\n{TEXT}  {TEXT}".replace("old ", "old\n"), TEXT]
    empty, blank, spaced, plain = nlp.pipe(texts)
    assert chunks(empty) == chunks(blank) == list(empty.noun_chunks) == []
    assert [chunk.replace("\n", " ") for chunk in chunks(spaced)] == chunks(plain) * 2


@pytest.mark.parametrize("preset", ["paper", "efficiency"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_any_scheme_inside_separates_touching_chunks(tmp_path, preset, scheme):
    corpus = write(tmp_path, *["D:B-X N:I-X D:B-X N:I-X P:O N:B-Y"] * 12)
    nlp = train(corpus, None, preset=preset, scheme=scheme)
    assert chunks(nlp(tagged(nlp, "DNDNPN"))) == ["X w w", "X w w", "Y w"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("second_stage", [False, True])
def test_any_learner_by_config(algorithm, second_stage):
    config = {"learner": {"algorithm": algorithm}, "second_stage": second_stage}
    nlp = train(tagger=None, preset="efficiency", **config)
    tags = ["DT", "JJ", "NN", "VBZ", "DT", "NN", "IN", "NN", "."]
    doc = nlp(Doc(nlp.vocab, words=[token.text for token in nlp.make_doc(TEXT)], tags=tags))
    assert chunks(doc) == CHUNKS
    why = nlp.get_pipe("mbl_chunker").explain(doc, 3)
    assert hasattr(why, "neighbours") == (algorithm != "igtree" and not second_stage)


def test_johansson_backs_off_by_whole_contexts(tmp_path):
    corpus = write(tmp_path, "A:O N:B-X B:O", "C:O N:B-Y D:O", "E:O N:B-Y D:O")
    nlp = train(corpus, None, johansson=3)
    assert chunks(nlp(tagged(nlp, "ANB"))) == ["X w"]
    doc = nlp(tagged(nlp, "AND"))  # an IGTree would answer X, from A N alone
    assert chunks(doc) == ["Y w"]
    why = nlp.get_pipe("mbl_chunker").explain(doc, 1)
    assert (why.path[-1].counts, why.stopped_at.feature) == ({"B-Y": 2, "B-X": 1}, "tag[1]")


def test_the_second_stage_learns_from_the_first_ones_held_out_errors(tmp_path):
    corpus = write(tmp_path, *(f"T{n}:{'B-X' if n % 3 else 'O'}" for n in range(30)))
    nlp = train(corpus, None, preset="paper", features="tag[0]", second_features="chunk[0]")
    # On its own training data the first stage is perfect, but on new tags it always says X.
    assert chunks(nlp(tagged(nlp, ["T0"]))) == ["X w"]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_subset_under_another_key(preset):
    nlp = train(preset=preset, labels=["NP"], spans_key="nps")
    doc = nlp(TEXT)
    assert list(doc.spans) == ["nps"]
    assert texts(doc.spans["nps"]) == texts(doc.noun_chunks) == NOUNS
    assert [t._.chunk_tag for t in doc[2:5]] == ["I-NP", "O", "B-NP"]
    scores = score_pipeline(nlp, [eg.reference for eg in create_corpus(SAMPLE)(nlp)])
    assert list(scores["spans_nps_per_type"]) == ["NP"]


def test_entities_as_source_and_target_with_no_tags():
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler", name="ruler")
    nlp.add_pipe("mbl_chunker", config={"ents": True, "trees": [["case[0] case[-1] case[1]"]]})
    gold = {"entities": ["O", "B-PLACE", "L-PLACE", "O", "U-PLACE"]}
    nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("from San Jose to Rome"), gold)] * 12)
    nlp.get_pipe("ruler").add_patterns([{"label": "SHIP", "pattern": "Argo"}])
    doc = nlp("via New Delhi by Argo")
    assert (shown(doc.ents), dict(doc.spans)) == (["PLACE New Delhi", "SHIP Argo"], {})


@pytest.mark.parametrize(("setting", "expected"), [(None, ["The old"]), (True, NOUNS)])
def test_a_parse_keeps_its_own_noun_chunks_unless_asked(setting, expected):
    nlp = train(lang="en", noun_chunks=setting)
    doc = nlp(TEXT)
    assert texts(doc.noun_chunks) == NOUNS
    doc[0].head, doc[0].dep_, doc[1].dep_, doc[1].pos_ = doc[1], "det", "ROOT", "NOUN"
    assert texts(doc.noun_chunks) == expected


def test_it_survives_saving_pickling_and_sourcing(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    sourced = spacy.blank("xx")
    for name in nlp.pipe_names:
        sourced.add_pipe(name, source=nlp)
    for moved in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)), sourced):
        doc = moved(TEXT)
        assert (chunks(doc), texts(doc.noun_chunks)) == (CHUNKS, NOUNS)
        assert moved.get_pipe("mbl_chunker").to_bytes() == nlp.get_pipe("mbl_chunker").to_bytes()
    (stored,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    assert (texts(stored.noun_chunks), stored[0]._.chunk_tag) == (NOUNS, "B-NP")


def test_spacy_train_evaluate_and_two_spawned_processes(tmp_path):
    paths = ("--paths.train", SAMPLE, "--paths.dev", SAMPLE, "--nlp.lang", "xx")
    python("-m", "spacy", "train", ROOT / "configs/chunker.cfg", "-o", tmp_path, *paths)
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    for doc in spacy.load("model-best").pipe([{TEXT!r}] * 2, n_process=2, batch_size=1):
        print([span.text for span in doc.noun_chunks], doc[0]._.chunk_tag)
""")
    assert python("run.py", cwd=tmp_path).stdout == f"{NOUNS} B-NP\n" * 2
    command = ("-m", "spacy_mbl", "evaluate", "model-best", SAMPLE, "--gold-tags", "-o", "s.json")
    assert "IOB1 tag accuracy" in python(*command, cwd=tmp_path).stdout
    scores = json.loads((tmp_path / "s.json").read_text())
    assert scores["spans_chunks_f"] > 0.9
    assert "tag_acc" not in scores


@pytest.mark.parametrize("loaded", [False, True])
@pytest.mark.parametrize("tagger", ["paper", "accuracy"])
def test_behind_our_tagger_it_trains_on_held_out_tags(monkeypatch, tagger, loaded):
    seen = []
    fit = Chunker.fit
    monkeypatch.setattr(Chunker, "fit", lambda s, text, p: (seen.append(text), fit(s, text, p)))
    nlp = train(tagger=tagger)
    examples = list(create_corpus(SAMPLE)(nlp))
    if loaded:
        nlp.from_bytes(nlp.to_bytes())
        nlp.get_pipe("mbl_chunker").initialize(lambda: examples, nlp=nlp)
    gold = [token.tag_ for example in examples for token in example.reference]
    right = sum(a == b for a, b in zip(seen[-1].layers["tags"], gold, strict=True)) / len(gold)
    assert 0.6 < right < 0.95 < score_pipeline(nlp, [eg.reference for eg in examples])["tag_acc"]


def test_without_a_tagger_it_uses_the_docs_tags_or_says_what_to_add():
    nlp = train(tagger=None)
    assert chunks(nlp(tagged(nlp, ["DT", "NN", "VBZ", "JJ", "."])))[:2] == ["NP w w", "VP w"]
    with pytest.raises(ValueError, match=r"has no TAG.*add_pipe\('mbl_tagger'"):
        nlp(TEXT)
    assert nlp.evaluate(create_corpus(SAMPLE, gold_tags=True)(nlp))["spans_chunks_f"] > 0.9


def test_the_explanation_is_of_the_label(nlp):
    doc, chunker = nlp("They zorp the can can quickly to , a."), nlp.get_pipe("mbl_chunker")
    for token in doc:
        assert chunker.explain(doc, token.i).label[2:] == token._.chunk_tag[2:]


@pytest.mark.parametrize("with_tags", [False, True])
def test_a_lesson_with_a_new_type_holds_after_saving(nlp, tmp_path, with_tags):
    doc = nlp(TEXT) if with_tags else nlp.make_doc(TEXT)
    gold = {"spans": {"chunks": [(4, 13, "NP"), (33, 40, "TIME")]}}
    nlp.get_pipe("mbl_chunker").learn([Example.from_dict(doc, gold)])
    nlp.to_disk(tmp_path)
    for taught in (nlp, spacy.load(tmp_path)):
        doc = taught(f"{TEXT} We can swim.")
        assert chunks(doc) == ["NP old ferry", "TIME at noon", "NP We", "VP can swim"]
        assert isinstance(taught.get_pipe("mbl_chunker").explain(doc, 0), CorrectionExplanation)


def test_overlapping_gold_spans_are_announced():
    nlp = train(preset="paper")
    doc = nlp(TEXT)
    doc.spans["chunks"] = [Span(doc, 0, 2, "NP"), Span(doc, 0, 3, "NP")]
    with pytest.warns(UserWarning, match="only the longest"):
        nlp.get_pipe("mbl_chunker").learn(Example(nlp.make_doc(TEXT), doc))
    assert chunks(nlp(TEXT)) == CHUNKS[:1]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"scheme": "BIO"}, "scheme is 'BIO'"),
        ({"johansson": 4}, "symmetric context"),
        ({"johansson": 3, "features": "tag[0]"}, "johansson sets features"),
        ({"labels": ["NOUN"]}, "corpus lacks: NOUN"),
        ({"trees": [["chunk[-1]"]]}, "first stage cannot see"),
        ({"preset": "paper", "second_features": "rival[0]"}, "only the forest"),
        ({"second_stage": False}, "no effect"),
    ],
)
def test_bad_settings_are_named(config, message):
    with pytest.raises(ValueError, match=message):
        train(**config)


@pytest.mark.parametrize(
    ("content", "message"), [("a DT\n", "no labels to learn from"), ("a B-NP\n", "has a TAG")]
)
def test_a_corpus_without_chunks_or_tags(tmp_path, content, message):
    (tmp_path / "corpus").write_text(content)
    with pytest.raises(ValueError, match=message):
        train(tmp_path / "corpus", None)

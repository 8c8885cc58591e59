"""The training cases behind an explanation."""

import re

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_mbl import TrainingCorpus
from spacy_mbl.cli.demo import LEXICON, SAMPLE, TREES
from spacy_mbl.corpus.formats import read_docs
from tests.helpers import train

TEXT = "They can book a Zorp room, and can the blicks."


def check(corpus, why, path):
    """Each reason's cases are just those that it counted, and stand on their lines."""
    lines, n_cases = path.read_text("utf-8").lower().splitlines(), 0
    for part in corpus.cite(why, limit=None):
        assert "other counts" not in part.text
        if part.conditions:
            assert len(part.cases) == round(sum(part.counts.values())), part.text
        for case in part.cases:
            assert case.file == str(path)
            assert case.item.split()[0].lower() in lines[case.line - 1]
        n_cases += len(part.cases)
    return n_cases


@pytest.mark.parametrize(
    ("factory", "path", "config"),
    [
        ("mbl_tagger", SAMPLE, {}),
        ("mbl_tagger", SAMPLE, {"preset": "paper"}),
        ("mbl_tagger", SAMPLE, {"preset": "paper", "learner": {"algorithm": "ib1"}}),
        (
            "mbl_tagger",
            SAMPLE,
            {"preset": "paper", "learner": {"algorithm": "decision_tree", "binary": True}},
        ),
        ("mbl_chunker", SAMPLE, {}),
        ("mbl_brackets", TREES, {}),
        ("mbl_g2p", LEXICON, {}),
    ],
)
def test_the_cases_are_those_that_were_counted(factory, path, config):
    nlp = spacy.blank("en")
    if factory in ("mbl_chunker", "mbl_brackets"):
        nlp.add_pipe("mbl_tagger")
    pipe = nlp.add_pipe(factory, config=config)
    nlp.initialize(lambda: spacy.registry.readers.get("spacy_mbl.Corpus.v1")(path=path)(nlp))
    doc, before = nlp(TEXT), nlp.to_bytes()
    corpus = TrainingCorpus(nlp, path, components=[factory])
    assert nlp.to_bytes() == before
    assert sum(check(corpus, pipe.explain(doc, token.i), path) for token in doc) > 10


def test_all_that_a_treebank_trains(toy):
    nlp, path = spacy.load(toy / "model"), toy / "train.conllu"
    corpus, doc = TrainingCorpus(nlp, path), nlp("Sr. Bel mange des zorps du jardin.")
    for learner in (nlp.tokenizer, *(pipe for _, pipe in nlp.pipeline)):
        whys = [learner.explain(doc, token.i) for token in doc]
        if learner is not nlp.tokenizer:
            assert sum(check(corpus, why, path) for why in whys) > 10
            continue
        parts = [part for why in whys for part in corpus.cite(why, limit=20)]
        assert not any("other counts" in part.text for part in parts)
        of_stops = [p for p in parts if any(str(t) == "lower[0]='.'" for t in p.conditions)]
        assert {case.item for part in of_stops for case in part.cases} - {"Sr."} == {"."}


def test_the_command_leads_to_a_wrong_label(run, tmp_path):
    lines = SAMPLE.read_text("utf-8").splitlines()
    wrong = next(n for n, line in enumerate(lines) if line.startswith("the\tDT"))
    lines[wrong] = lines[wrong].replace("DT", "VB", 1)
    (path := tmp_path / "corpus.tsv").write_text("\n".join(lines), "utf-8")
    train(path).to_disk(tmp_path / "model")
    text = run("explain", tmp_path / "model", "I see the cat.", "-w", "the", "--corpus", path)
    assert re.search(rf"corpus.tsv:{wrong + 1}  VB  .*\[the\] ", text)


def test_a_corpus_that_has_changed_is_said_to(tmp_path):
    (path := tmp_path / "half.tsv").write_text("\n\n".join(SAMPLE.read_text().split("\n\n")[::2]))
    nlp = train()
    why = nlp.get_pipe("mbl_tagger").explain(nlp("the cat"), 0)
    assert "(The corpus has other counts, in " in str(TrainingCorpus(nlp, path).cite(why))


def test_a_file_with_no_lines_and_an_absent_component(tmp_path):
    nlp = train()
    DocBin(docs=read_docs(nlp.vocab, SAMPLE)).to_disk(path := tmp_path / "corpus.spacy")
    cited = TrainingCorpus(nlp, path).cite(nlp.get_pipe("mbl_tagger").explain(nlp("the cat"), 0))
    assert {case.place for part in cited for case in part.cases} == {str(path)}
    with pytest.raises(ValueError, match="no spacy-mbl component 'ner'"):
        TrainingCorpus(nlp, path, components=["ner"])

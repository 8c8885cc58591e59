"""Store a pipeline and its output for a new format: python -m tests.released.make

The folders of earlier formats stay as they are.
"""

import json
from pathlib import Path

import spacy
from spacy.tokens import DocBin
from spacy.training import Example

from spacy_mbl.cli.demo import SAMPLE
from spacy_mbl.core.storage import FORMAT_VERSION
from spacy_mbl.corpus.reader import create_corpus

TEXTS = ["They can zorp a can.\nThe old ferry leaves the harbour.", "The old man the boats."]
COMPONENTS = {
    "mbl_tagger": ("mbl_tagger", {"set_morph": False}),
    "mbt": (
        "mbl_tagger",
        {"preset": "paper", "attr": "MORPH", "unknown_learner": {"algorithm": "ib1"}},
    ),
    "mbl_chunker": ("mbl_chunker", {"preset": "efficiency"}),
    "mbc": ("mbl_chunker", {"preset": "paper", "spans_key": "nps", "labels": ["NP"]}),
}


def describe(doc):
    return {
        "labels": [f"{t.text} {t.tag_} {t.pos_} {t.morph} {t._.tag_known}" for t in doc],
        "confidences": [t._.tag_confidence or 0 for t in doc],
        "spans": {key: [f"{s.label_} {s.text}" for s in spans] for key, spans in doc.spans.items()},
    }


if __name__ == "__main__":
    folder = Path(__file__).parent / f"format-{FORMAT_VERSION}"
    folder.mkdir()
    nlp = spacy.blank("xx")
    for name, (factory, config) in COMPONENTS.items():
        nlp.add_pipe(factory, name=name, config=config)
    nlp.initialize(lambda: create_corpus(SAMPLE)(nlp))
    gold = {"tags": ["DT", "NNS", "VBP", "DT", "NNS", "."], "spans": {"chunks": [(0, 7, "NP")]}}
    for name in ("mbl_tagger", "mbl_chunker"):
        nlp.get_pipe(name).learn([Example.from_dict(nlp.make_doc(TEXTS[1]), gold)])
    nlp.to_disk(folder / "pipeline")
    docs = list(nlp.pipe(TEXTS))
    DocBin(docs=docs, store_user_data=True).to_disk(folder / "docs.spacy")
    (folder / "expected.json").write_text(json.dumps(list(map(describe, docs)), indent=1) + "\n")

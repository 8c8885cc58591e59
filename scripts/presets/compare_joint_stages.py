"""Compare ways to learn TAG, POS and MORPH, on a treebank's development file.

    python -m scripts.presets.compare_joint_stages TRAIN.conllu DEV.conllu

The joint tagger's preset has the trees of the plain one. This shows what each of its stages adds,
and how it stands to a tagger for each attribute alone.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import spacy
from spacy.training import Example

from spacy_mbl.corpus.formats import read_docs
from spacy_mbl.evaluation.conll2018 import LAYERS
from spacy_mbl.evaluation.scores import score_pipeline
from spacy_mbl.tasks.tagging.presets import PRESETS

STAGES = PRESETS["accuracy"]["joint_stages"]


def designs() -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Yield each design's name, and its taggers' settings."""

    def joint(stages: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [{"joint": True, "joint_stages": stages}]

    yield "each alone", [{"attr": attr, "set_pos": False, "set_morph": False} for attr in LAYERS]
    yield "the rest from the tag", [{}]
    yield "whole bundles only", joint([stage for stage in STAGES if stage["label"] == "all"])
    yield "the preset", joint(STAGES)
    for n, stage in enumerate(STAGES[1:], 1):
        yield f"without stage {n + 1} ({stage['label']})", joint(STAGES[:n] + STAGES[n + 1 :])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", type=Path, nargs=2)
    vocab = spacy.blank("xx").vocab
    train, dev = (list(read_docs(vocab, path)) for path in parser.parse_args().files)
    print("design", *LAYERS, sep="\t")
    for name, taggers in designs():
        nlp = spacy.blank("xx", vocab=vocab)
        for number, settings in enumerate(taggers):
            pipe: Any = nlp.add_pipe("mbl_tagger", f"tagger{number}", config=settings)
            pipe.initialize(lambda: map(Example, train, train), nlp=nlp, progress=False)
        scores = score_pipeline(nlp, dev)
        print(name, *(f"{100 * scores[f'{a.lower()}_acc']:.2f}" for a in LAYERS), sep="\t")


if __name__ == "__main__":
    main()

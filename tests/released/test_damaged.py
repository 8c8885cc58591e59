"""Damaged models give a clear error, or else work. FUZZ_ROUNDS makes the search longer."""

import copy
import os
import random
from pathlib import Path

import numpy as np
import pytest
import spacy

from spacy_mbl.io.model_file import FORMAT_VERSION, dump, load
from spacy_mbl.io.state import ModelError, pack
from tests.released.make import (
    COMPONENTS,
    PARSED_TEXT,
    SPEECH_TEXT,
    TEXT,
    TREEBANK_TEXT,
    TYPED_TEXT,
)

PIPELINE = Path(__file__).parent / f"format-{FORMAT_VERSION}" / "pipeline"
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))
STRANGE = [None, -1, 0, 1, 2**31 - 1, 2**40, 0.5, float("nan"), "", "x", b"", [], [0], {}, True]


@pytest.fixture(scope="module")
def nlp():
    return spacy.load(PIPELINE)


def damage(state, rng):
    """Change one thing: mostly a number in an array, to one that might be an index too far."""
    parent, key, node = None, None, state
    while isinstance(node, dict | list) and node and "dtype" not in node and rng.random() < 0.97:
        parent, key = node, rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        node = parent[key]
    if isinstance(node, dict) and node.get("data") and rng.random() < 0.9:
        array = np.frombuffer(node["data"], node["dtype"]).astype(float).reshape(node["shape"])
        if rng.random() < 0.2:
            array = rng.choice([array[:-1], array[::-1], array[:0], np.concatenate([array] * 2)])
        else:
            top = array.max()
            array.flat[rng.randrange(array.size)] = rng.choice(
                [-1, 0, top, top + 1, top + 2, 2**31 - 1]
            )
        parent[key] = pack(array)
    elif parent is not None and isinstance(node, list) and rng.random() < 0.7:
        parent[key] = rng.choice([node[:-1], node[1:], node + node[:1]])
    elif parent is not None:
        parent[key] = rng.choice(STRANGE)


@pytest.mark.parametrize("name", COMPONENTS)
def test_a_valid_checksum_over_impossible_contents(nlp, name):
    check_refused_or_working(nlp.get_pipe(name), random.Random(name), nlp(TEXT).copy)


@pytest.mark.parametrize("name", ["tokenizer", "mbl_tagger", "mbl_lemmatizer"])
@pytest.mark.parametrize("stored", ["treebank", "typed"])
def test_the_same_for_what_a_treebank_trains(stored, name):
    nlp, text = spacy.load(PIPELINE.with_name(stored)), f"{TREEBANK_TEXT}\n\n{TYPED_TEXT}"
    if name == "tokenizer":
        check_refused_or_working(nlp.tokenizer, random.Random(name), lambda: text)
    else:
        check_refused_or_working(nlp.get_pipe(name), random.Random(name), nlp(text).copy)


@pytest.mark.parametrize("name", ["mbl_tagger", "mbl_g2p"])
def test_the_same_for_speech(name):
    nlp = spacy.load(PIPELINE.with_name("speech"))
    check_refused_or_working(nlp.get_pipe(name), random.Random(name), nlp(SPEECH_TEXT).copy)


def test_the_same_for_the_parser():
    nlp = spacy.load(PIPELINE.with_name("parsing"))
    check_refused_or_working(nlp.get_pipe("mbl_parser"), random.Random(0), nlp(PARSED_TEXT).copy)


def check_refused_or_working(pipe, rng, new_input):
    whole = pipe.to_bytes()
    state, refused = load(whole, dict, source=""), 0
    for _ in range(ROUNDS):
        damage(damaged := copy.deepcopy(state), rng)
        try:
            pipe.from_bytes(dump(damaged))
        except ModelError:
            refused += 1
        else:
            if damaged["task"] is not None:
                pipe(new_input())
    pipe.from_bytes(whole)
    assert refused > ROUNDS / 4


@pytest.mark.parametrize("name", COMPONENTS)
def test_cut_short_flipped_or_newer(nlp, name):
    pipe, rng = nlp.get_pipe(name), random.Random(name)
    whole = pipe.to_bytes()
    with pytest.raises(ModelError, match="Upgrade spacy-mbl"):
        pipe.from_bytes(whole[:8] + bytes([FORMAT_VERSION + 1]) + whole[9:])
    for at in [*range(20), *rng.choices(range(len(whole)), k=20)]:
        flipped = bytes([whole[at] ^ 1 << rng.randrange(8)])
        for data in (whole[:at], whole[:at] + flipped + whole[at + 1 :]):
            with pytest.raises(ModelError, match=name):
                pipe.from_bytes(data)

import numpy as np
import pytest

from spacy_mbl.features.encoding import encoder as encoders
from spacy_mbl.features.encoding.encoder import open_encoder

SENTENCES = [("The", "ferryboats", "leave", "."), ("We", "can", "swim"), ("Zorp",)]


def cosines(a, b):
    a, b = a.astype(float), b.astype(float)
    return (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)


def test_vectors_are_those_of_transformers(encoder):
    import transformers

    inputs = transformers.AutoTokenizer.from_pretrained(encoder)(
        list(SENTENCES[0]), is_split_into_words=True, return_tensors="pt"
    )
    states = transformers.AutoModel.from_pretrained(encoder)(**inputs, output_hidden_states=True)
    mixed = sum(states.hidden_states[2:6])[0].detach().numpy() / 4
    expected = np.stack([mixed[np.equal(inputs.word_ids(), n)].mean(axis=0) for n in range(4)])
    exact, rough = (
        open_encoder(encoder, None, p).vectors(SENTENCES, 5)[:4] for p in ("float32", "int8")
    )
    assert exact == pytest.approx(expected, abs=5e-3)
    assert 0.99 < cosines(rough, expected).min() < 0.999999


def test_it_runs_no_further_than_its_layer(encoder):
    transformer, ran = open_encoder(encoder, None, "int8").transformer, []
    with transformer.layers[3].register_forward_pre_hook(lambda *_: ran.append(1)):
        transformer.encode(SENTENCES, [3])
        assert not ran
        transformer.encode(SENTENCES[:1], [4])
    assert ran == [1]


def test_neither_the_batch_nor_the_processors_integers_matter(encoder, monkeypatch):
    from spacy_mbl.features.encoding import int8

    transformer = open_encoder(encoder, None, "int8").transformer
    together = transformer.encode([*SENTENCES, ("You", "may", "go")], [4])[0, 4:7]
    monkeypatch.setattr(int8, "_fastest_product", lambda: int8._in_floats)
    assert cosines(transformer.encode(SENTENCES[1:2], [4])[0], together).min() > 0.9999


def test_long_sentences_and_words_with_no_subwords_or_many(encoder):
    odd = ("\u200b", "\ud800", "\0", "[SEP]", "x9" * 5000, "🙂")
    vectors = open_encoder(encoder, None, "int8").vectors([odd + ("a", "cat", "sat") * 400], 2)
    assert (vectors.shape[0], np.isfinite(vectors).all()) == (1206, True)
    cats = vectors[7::3]
    assert cosines(cats, cats[[200] * 400]).min() > cosines(vectors[8::3], cats).max()


def test_trimming_forgets_the_oldest_sentences(encoder, monkeypatch):
    own = open_encoder(encoder, None, "int8")
    own.vectors([("quite", "new"), ("newer", "still")], 1)
    monkeypatch.setattr(encoders, "KEPT_WORDS", 3)
    own.trim()
    assert list(own._vectors) == [(1, ("newer", "still"))]


@pytest.fixture
def copy(encoder, tmp_path):
    open_encoder(encoder, None, "int8").transformer.save(tmp_path)
    return tmp_path


def test_an_encoder_that_names_no_limit_on_its_length(copy, monkeypatch):
    from spacy_mbl.features.encoding import transformer

    tokenizer, model = transformer._load(str(copy), None)
    model.config.max_position_embeddings = -1
    monkeypatch.setattr(transformer, "_load", lambda *_: (tokenizer, model))
    vectors = transformer.Transformer(str(copy), None, int8=False).encode(SENTENCES, [1])
    assert vectors.shape[1] == 8


def test_an_encoder_whose_tokenizer_is_missing(copy):
    for file in [*copy.glob("tokenizer*"), *copy.glob("vocab*")]:
        file.unlink()
    with pytest.raises(ValueError, match=r"no fast tokenizer|cannot be loaded"):
        open_encoder(str(copy), None, "int8")

import numpy as np

from spacy_mbl.features.cache import WordCache


def test_the_cache_describes_a_word_once_and_stays_bounded(monkeypatch):
    monkeypatch.setattr("spacy_mbl.features.cache.CACHED_WORDS", 50)
    described = []

    def describe(some):
        described.extend(some)
        return [np.array(list(map(int, some)))]

    cache = WordCache()
    cache.reset(np.uint64([0]), [np.array([0])])
    for start in range(1, 1000, 10):
        keys = np.uint64([0, *range(start, start + 10), start])
        rows, (values,) = cache.look_up(
            keys, lambda new, keys=keys: describe(list(map(str, keys[new])))
        )
        assert (values[rows] == keys).all()
        assert len(cache) <= 61
    assert described == list(map(str, range(1, 1001)))


def test_a_full_cache_keeps_the_words_that_came_back(monkeypatch):
    monkeypatch.setattr("spacy_mbl.features.cache.CACHED_WORDS", 4)
    cache, described = WordCache(), []
    for keys in map(np.uint64, ([1, 2, 2], [3, 4, 1], [2, 1, 5])):
        rows, (doubled,) = cache.look_up(keys, lambda new, k=keys: [2 * k[new]])
        assert doubled[rows].tolist() == (2 * keys).tolist()
        described.append(rows.tolist())
    assert described == [[0, 1, 1], [2, 3, 0], [1, 0, 2]]

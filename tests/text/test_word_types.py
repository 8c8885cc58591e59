import numpy as np
import pytest

from spacy_mbl.text.kernels.word_types import WordTypes


def test_the_table_describes_a_word_once_and_stays_bounded():
    described = []

    def describe(some):
        described.extend(some)
        return [np.array(list(map(int, some)))]

    table = WordTypes(50)
    table.reset(np.uint64([0]), [np.array([0])])
    for start in range(1, 1000, 10):
        keys = np.uint64([0, *range(start, start + 10), start])
        rows, (values,) = table.look_up(
            keys, lambda new, keys=keys: describe(list(map(str, keys[new])))
        )
        assert (values[rows] == keys).all()
        assert len(table) <= 61
    assert described == list(map(str, range(1, 1001)))


def test_a_full_table_keeps_the_words_that_came_back():
    table, described = WordTypes(4), []
    for keys in map(np.uint64, ([1, 2, 2], [3, 4, 1], [2, 1, 5])):
        rows, (doubled,) = table.look_up(keys, lambda new, k=keys: [2 * k[new]])
        assert doubled[rows].tolist() == (2 * keys).tolist()
        described.append(rows.tolist())
    assert described == [[0, 1, 1], [2, 3, 0], [1, 0, 2]]


def test_a_word_is_another_type_with_other_tags():
    words, tags = np.uint64([1, 1, 2, 1, 2]), np.uint64([1, 2, 1, 1, 2])
    rows, _ = WordTypes().look_up(words, lambda new: [new], [tags])
    assert rows.tolist() == [0, 1, 2, 0, 3]


def test_words_whose_description_failed_are_described_again():
    table, keys = WordTypes(), np.uint64([7, 8])
    table.reset(keys[:1], [np.array([70])])
    with pytest.raises(ZeroDivisionError):
        table.look_up(keys, lambda new: [1 // 0])
    rows, (values,) = table.look_up(keys, lambda new: [10 * keys[new]])
    assert values[rows].tolist() == [70, 80]

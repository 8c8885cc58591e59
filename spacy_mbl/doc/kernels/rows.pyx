"""From Docs to the rows of the token table, and back. It needs the GIL."""

import numpy as np

from libc.stdint cimport int8_t, int32_t, uint64_t

from spacy_mbl.text.multiwords import Multiword, deal
from spacy_mbl.text.token_table import EVERY_ROW, Tokens

from spacy_mbl.arrays.kernels.pointers cimport (
    INTS, KEYS, MARKS, cells, contiguous, copy_of, indices, ints, keys_in, new_array, new_table,
    width_of
)
from spacy_mbl.doc.kernels.attributes cimport IDX, LENGTH, SENT_START

cdef uint64_t NOT_A_START = <uint64_t>-1
cdef frozenset LABEL_ATTRS = frozenset(["TAG", "POS", "MORPH", "LEMMA"])


def records(doc, str name):
    user_data, own = doc.user_data, ("._.", name, 0, None)
    if own in user_data:
        yield 0, user_data[own]
    for key, record in user_data.items():
        if isinstance(key, tuple) and len(key) > 2 and key[1] == name and key[0] == "._.":
            if key != own:
                yield key[2], record


cpdef list multiwords_in(doc, table, str name):
    cdef list shifted = list(records(doc, name))
    return located(table, shifted if len(shifted) < 2 else sorted(dict(shifted).items()))


cpdef list located(table, list shifted):
    cdef list found = []
    cdef const uint64_t* rows = keys_in(table)
    cdef Py_ssize_t start, first, end, n = len(table), width = width_of(table)
    cdef const uint64_t* last
    for shift, record in shifted:
        for offset, text, words, extra in record:
            start = offset + shift
            first = first_from(rows + <int>IDX, n, width, start)
            end = first + len(deal(text, tuple(words)))
            if end > n or <Py_ssize_t>rows[first * width + IDX] != start:
                continue  # the Doc is a part that lacks it, or its tokens have changed
            last = rows + (end - 1) * width
            if <Py_ssize_t>(last[IDX] + last[LENGTH]) == start + len(text):
                found.append(tuple.__new__(Multiword, (first, end, text, words, extra)))
    return found


cdef Py_ssize_t first_from(
    const uint64_t* offsets, Py_ssize_t n, Py_ssize_t stride, Py_ssize_t character
) noexcept:
    cdef Py_ssize_t middle, low = 0, high = n
    while low < high:
        middle = (low + high) // 2
        if <Py_ssize_t>offsets[middle * stride] < character:
            low = middle + 1
        else:
            high = middle
    return low


def read_docs(docs, list ids, str multiword_record):
    cdef list parts = [], multiwords = []
    result = new_array(INTS, len(docs) + 1)
    cdef int32_t* starts = ints(result)
    cdef Py_ssize_t number
    for number in range(len(result) - 1):
        doc = docs[number]
        parts.append(table := doc.to_array(ids))
        starts[number + 1] = starts[number] + len(table)
        if doc.user_data:
            for multiword in multiwords_in(doc, table, multiword_record):
                multiwords.append((starts[number] + multiword.start, multiword))
    return parts[0] if len(parts) == 1 else np.concatenate(parts), result, multiwords


def token_table(table, names, starts, list multiwords, strings, bint all_words):
    cdef Py_ssize_t number
    token_of_row = EVERY_ROW
    if all_words and multiwords and any([n_extra_words(multiword) for _, multiword in multiwords]):
        table, starts, multiwords, token_of_row = with_extra_words(
            table, names, starts, multiwords, strings.add
        )
    columns = {names[number]: column_of(table, number) for number in range(width_of(table))}
    keys = columns["ORTH"]
    if multiwords:
        keys = true_forms(keys, multiwords, strings.add, all_words)
    marks = sentence_marks(columns["SENT_START"], starts)
    return Tokens(keys, marks, strings.__getitem__, starts, columns, multiwords, token_of_row, {})


cdef column_of(table, Py_ssize_t number):
    cdef Py_ssize_t row, n = len(table), width = width_of(table)
    cdef const uint64_t* given = keys_in(table)
    result = new_array(KEYS, n)
    cdef uint64_t* column = keys_in(result)
    for row in range(n):
        column[row] = given[row * width + number]
    return result


cdef inline Py_ssize_t n_extra_words(multiword) except -1:
    return max(len(multiword.words) - <Py_ssize_t>(multiword.end - multiword.start), 0)


cdef sentence_marks(column, texts):
    cdef Py_ssize_t row, text, n = len(column)
    cdef const uint64_t* given = keys_in(column)
    cdef const int32_t* starts = ints(texts)
    result = new_array(MARKS, n)
    cdef int8_t* marks = <int8_t*>cells(result, MARKS)
    for row in range(n):
        marks[row] = <int8_t>given[row]
    for text in range(len(texts) - 1):
        if starts[text] < n:
            marks[starts[text]] = 1
    return result


cdef true_forms(written, list multiwords, key_of, bint all_words):
    result = copy_of(keys_in(written), KEYS, len(written))
    cdef uint64_t* keys = keys_in(result)
    cdef Py_ssize_t row, word, n_words
    for row, multiword in multiwords:
        n_words = len(multiword.words) - (0 if all_words else n_extra_words(multiword))
        for word in range(min(n_words, len(result) - row)):
            keys[row + word] = key_of(multiword.words[word])
    return result


cdef tuple with_extra_words(table, names, starts, list multiwords, key_of):
    """Repeat a token's row for each word that has no token, with that word's own labels."""
    repeats = np.ones(len(table), np.intp)
    for row, multiword in multiwords:
        repeats[row + multiword.end - multiword.start - 1] += n_extra_words(multiword)
    rows = np.zeros(len(table) + 1, np.int32)
    repeats.cumsum(out=rows[1:])
    token_of_row = np.arange(len(table), dtype=np.intp).repeat(repeats)
    table, multiwords = table[token_of_row], [(int(rows[row]), some) for row, some in multiwords]
    for row, multiword in multiwords:
        row += multiword.end - multiword.start
        for word in range(n_extra_words(multiword)):
            table[row + word, SENT_START] = NOT_A_START
            for column, name in enumerate(names):
                if name in LABEL_ATTRS:
                    labels = multiword.extra.get(name)
                    table[row + word, column] = key_of(labels[word]) if labels else 0
    return table, rows[starts], multiwords, token_of_row


def write_docs(docs, list ids, names, tokens):
    cdef list columns = [tokens.columns[name] for name in names]
    cdef Py_ssize_t number, row, size, start = 0, width = len(columns)
    cdef const uint64_t* column
    cdef uint64_t* own
    if tokens.token_of_row is not EVERY_ROW:
        keep_extra_labels(tokens, names)
        has_token = tokens.has_token()
        columns = [some[has_token] for some in columns]
    for doc in docs:
        size = len(doc)
        table = new_table(KEYS, size, width)
        own = keys_in(table)
        for number in range(width):
            if start + size > len(columns[number]):
                raise ValueError("A Doc's tokens have changed while it was annotated.")
            column = keys_in(columns[number]) + start
            for row in range(size):
                own[row * width + number] = column[row]
        doc.from_array(ids, table)
        start += size


cdef int keep_extra_labels(tokens, names) except -1:
    """Put the labels of words with no token into their Doc's record."""
    for row, multiword in tokens.multiwords:
        if n_extra_words(multiword):
            own = slice(row + multiword.end - multiword.start, row + len(multiword.words))
            for name in names:
                keys = tokens.columns[name][own].tolist()
                multiword.extra[name] = [str(tokens.text_of(key)) for key in keys]
    return 0


def has_labels(column):
    cdef const uint64_t* keys = keys_in(column)
    cdef Py_ssize_t row
    for row in range(len(column)):
        if keys[row]:
            return True
    return False


def has_gaps(column):
    cdef const uint64_t* keys = keys_in(column)
    cdef Py_ssize_t row
    for row in range(len(column)):
        if not keys[row]:
            return True
    return False


def keep_given(column, given):
    cdef uint64_t* keys = keys_in(column)
    cdef const uint64_t* kept = keys_in(given)
    cdef Py_ssize_t row
    for row in range(min(len(column), len(given))):
        keys[row] = kept[row] or keys[row]


def label_column(by_label, by_word, positions, Py_ssize_t n_rows):
    by_word = contiguous(by_word)
    cdef const uint64_t* keys = keys_in(by_label)
    cdef const int32_t* labels = ints(by_word)
    cdef const Py_ssize_t* places = NULL
    cdef Py_ssize_t row, word, last = len(by_label) - 1
    result = new_array(KEYS, n_rows)
    cdef uint64_t* column = keys_in(result)
    if not isinstance(positions, slice):
        places = indices(positions)
    for row in range(n_rows):
        column[row] = keys[last]
    for word in range(len(by_word)):
        if labels[word] > last:
            raise IndexError(labels[word])
        if labels[word] >= 0:
            column[places[word] if places else word] = keys[labels[word]]
    return result

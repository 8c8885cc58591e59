"""From Docs to the rows of the token table, and back. It needs the GIL."""

import numpy as np

from libc.stdint cimport int8_t, int32_t, uint64_t

from spacy_mbl.features.multiwords import Multiword, deal
from spacy_mbl.features.tokens import EVERY_ROW, Tokens

cdef enum:  # the columns that every table starts with, as BASE_ATTRS in doc.records names them
    ORTH, SENT_START, SPACY, IDX, LENGTH

cdef uint64_t NOT_A_START = <uint64_t>-1
cdef frozenset LABEL_ATTRS = frozenset(["TAG", "POS", "MORPH", "LEMMA"])
cdef object empty = np.empty
cdef object INTS = np.dtype(np.int32), KEYS = np.dtype(np.uint64), MARKS = np.dtype(np.int8)


def records(doc, str name):
    user_data, own = doc.user_data, ("._.", name, 0, None)
    if own in user_data:
        yield 0, user_data[own]
    for key, record in user_data.items():
        if isinstance(key, tuple) and len(key) > 2 and key[1] == name and key[0] == "._.":
            if key != own:
                yield key[2], record


cpdef list multiwords_in(doc, const uint64_t[:, ::1] cells, str name):
    cdef list found = [], shifted = list(records(doc, name))
    cdef Py_ssize_t start, first = 0, end, n = cells.shape[0]
    for shift, record in shifted if len(shifted) < 2 else sorted(dict(shifted).items()):
        for offset, text, words, extra in record:
            start = offset + shift
            first = first_from(cells, start)
            end = first + len(deal(text, tuple(words)))
            if end > n or <Py_ssize_t>cells[first, IDX] != start:
                continue  # the Doc is a part that lacks it, or its tokens have changed
            if <Py_ssize_t>(cells[end - 1, IDX] + cells[end - 1, LENGTH]) == start + len(text):
                found.append(tuple.__new__(Multiword, (first, end, text, words, extra)))
    return found


cdef Py_ssize_t first_from(const uint64_t[:, ::1] cells, Py_ssize_t character) noexcept:
    cdef Py_ssize_t middle, low = 0, high = cells.shape[0]
    while low < high:
        middle = (low + high) // 2
        if <Py_ssize_t>cells[middle, IDX] < character:
            low = middle + 1
        else:
            high = middle
    return low


def read_docs(docs, list ids, str multiword_record):
    cdef list parts = [], multiwords = []
    result = empty(len(docs) + 1, INTS)
    cdef int32_t[::1] starts = result
    cdef Py_ssize_t number
    starts[0] = 0
    for number, doc in enumerate(docs):
        cells = doc.to_array(ids)
        parts.append(cells)
        starts[number + 1] = starts[number] + len(cells)
        if doc.user_data and any(records(doc, multiword_record)):
            for multiword in multiwords_in(doc, cells, multiword_record):
                multiwords.append((starts[number] + multiword.start, multiword))
    return parts[0] if len(parts) == 1 else np.concatenate(parts), result, multiwords


def token_table(cells, names, starts, list multiwords, strings, bint all_words):
    token_of_row = EVERY_ROW
    if all_words and any([n_extra_words(multiword) for _, multiword in multiwords]):
        cells, starts, multiwords, token_of_row = with_extra_words(
            cells, names, starts, multiwords, strings.add
        )
    columns = dict(zip(names, cells.T))
    keys = columns["ORTH"]
    if multiwords:
        keys = true_forms(keys.copy(), multiwords, strings.add, all_words)
    marks = sentence_marks(cells, starts)
    return Tokens(keys, marks, strings.__getitem__, starts, columns, multiwords, token_of_row, {})


cdef inline Py_ssize_t n_extra_words(multiword) except -1:
    return max(len(multiword.words) - <Py_ssize_t>(multiword.end - multiword.start), 0)


cdef sentence_marks(const uint64_t[:, ::1] cells, const int32_t[::1] starts):
    result = empty(cells.shape[0], MARKS)
    cdef int8_t[::1] marks = result
    cdef Py_ssize_t row, text
    for row in range(cells.shape[0]):
        marks[row] = <int8_t>cells[row, SENT_START]
    for text in range(starts.shape[0] - 1):
        if starts[text] < cells.shape[0]:
            marks[starts[text]] = 1
    return result


cdef true_forms(keys, list multiwords, key_of, bint all_words):
    for row, (start, end, _, words, _) in multiwords:
        for at, word in enumerate(words if all_words else words[: end - start], row):
            keys[at] = key_of(word)
    return keys


cdef tuple with_extra_words(cells, names, starts, list multiwords, key_of):
    """Repeat a token's row for each word that has no token, with that word's own labels."""
    repeats = np.ones(len(cells), np.intp)
    for row, multiword in multiwords:
        repeats[row + multiword.end - multiword.start - 1] += n_extra_words(multiword)
    rows = np.zeros(len(cells) + 1, INTS)
    repeats.cumsum(out=rows[1:])
    token_of_row = np.arange(len(cells), dtype=np.intp).repeat(repeats)
    cells, multiwords = cells[token_of_row], [(int(rows[row]), some) for row, some in multiwords]
    for row, multiword in multiwords:
        row += multiword.end - multiword.start
        for word in range(n_extra_words(multiword)):
            cells[row + word, SENT_START] = NOT_A_START
            for column, name in enumerate(names):
                if name in LABEL_ATTRS:
                    labels = multiword.extra.get(name)
                    cells[row + word, column] = key_of(labels[word]) if labels else 0
    return cells, rows[starts], multiwords, token_of_row


def write_docs(docs, list ids, names, tokens):
    cdef Py_ssize_t start = 0, end
    # spaCy reads it transposed, and so needs no copy of it.
    cells = empty((len(names), len(tokens.keys)), KEYS)
    for number, name in enumerate(names):
        cells[number] = tokens.columns[name]
    cells = cells.T
    if tokens.token_of_row is not EVERY_ROW:
        keep_extra_labels(tokens, names)
        cells = cells[tokens.has_token()]
    for doc in docs:
        end = start + len(doc)
        doc.from_array(ids, cells if len(docs) == 1 else cells[start:end])
        start = end


cdef int keep_extra_labels(tokens, names) except -1:
    """The labels of words with no token go into their Doc's record."""
    for row, multiword in tokens.multiwords:
        if n_extra_words(multiword):
            own = slice(row + multiword.end - multiword.start, row + len(multiword.words))
            for name in names:
                keys = tokens.columns[name][own].tolist()
                multiword.extra[name] = [str(tokens.text_of(key)) for key in keys]
    return 0


def label_column(
    const uint64_t[::1] keys, const int32_t[:] labels, positions, Py_ssize_t n_rows, given
):
    cdef const Py_ssize_t[::1] places = None if isinstance(positions, slice) else positions
    cdef const uint64_t[:] kept = given
    cdef Py_ssize_t row, word, last = keys.shape[0] - 1
    result = empty(n_rows, KEYS)
    cdef uint64_t[::1] column = result
    for row in range(n_rows):
        column[row] = keys[last]
    for word in range(labels.shape[0]):
        if not -1 <= labels[word] <= last:
            raise IndexError(labels[word])
        column[word if places is None else places[word]] = keys[labels[word] if labels[word] >= 0 else last]
    for row in range(n_rows if kept is not None else 0):
        column[row] = kept[row] or column[row]
    return result

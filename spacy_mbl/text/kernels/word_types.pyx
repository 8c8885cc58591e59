"""A component's table of word types: what it has worked out for each word, found by a key."""

import numpy as np

cimport cython

from spacy_mbl.arrays.kernels.key_table cimport home, prefetch, probe
from spacy_mbl.arrays.kernels.pointers cimport (
    INTS, KEYS, contiguous, copy_of, ints, keys_in, new_array, put_rows
)

cdef enum:
    AHEAD = 8  # keys, whose slots are asked for before they are read


@cython.final
cdef class WordTypes:
    def __init__(self, Py_ssize_t capacity=40_000):
        self.capacity, self.buffers = capacity, Buffers()
        self.reset()

    def __len__(self):
        return self.rows.c.size

    def reset(self, const uint64_t[:] keys=None, arrays=()):
        self.rows, self.arrays = KeyTable(), []
        if keys is not None:
            self.rows.reserve(keys.shape[0])
            distinct = []
            for place in range(keys.shape[0]):
                if probe(&self.rows.c, keys[place]).value < 0:
                    self.add_key(keys[place])
                    distinct.append(place)
            is_whole = len(distinct) == keys.shape[0]
            self.append(0, arrays if is_whole else [rows_at(array, distinct) for array in arrays])
        self.n_lasting = len(self)

    def look_up(self, keys, describe, tags=()):
        cdef Py_ssize_t i, n = len(keys)
        keys = contiguous(keys)
        cdef uint64_t* mixed = keys_in(keys)
        cdef const uint64_t* column
        if tags:
            keys = copy_of(mixed, KEYS, n)
            mixed = keys_in(keys)
        for some in tags:
            column = keys_in(some)
            for i in range(n):
                mixed[i] = (mixed[i] ^ mixed[i] >> 32) * 0x9E3779B97F4A7C15ULL + column[i]
        rows = new_array(INTS, n)
        self.find_rows(mixed, n, ints(rows), describe)
        return rows, self.arrays

    cdef int find_rows(self, const uint64_t* keys, Py_ssize_t n, int32_t* rows, describe) except -1:
        """Write each key's row. Have `describe` work out the rows of new keys, by their places."""
        cdef Py_ssize_t i, filled, n_new = 0
        if self.rows.c.size >= self.n_lasting + self.capacity:
            self.keep_only(self.capacity // 2)
        filled = self.rows.c.size
        try:
            for i in range(n):
                prefetch(home(&self.rows.c, keys[min(i + AHEAD, n - 1)]))
                rows[i] = probe(&self.rows.c, keys[i]).value
                if rows[i] < 0:
                    rows[i], n_new = self.add_key(keys[i]), n_new + 1
                    self.new_places = <int32_t*>self.buffers.reserve(
                        self.new_places, n_new, sizeof(int32_t)
                    )
                    self.new_places[n_new - 1] = i
                self.came_back[rows[i]] = rows[i] < filled
            if n_new or not self.arrays:
                self.append(filled, describe(copy_of(self.new_places, INTS, n_new)))
        except BaseException:
            self.keep_only(0)  # or the new keys would point to rows that were never written
            raise
        return 0

    cdef int32_t add_key(self, uint64_t key) except -1:
        cdef int32_t row = self.rows.c.size
        self.keys = <uint64_t*>self.buffers.reserve(self.keys, row + 1, sizeof(uint64_t))
        self.came_back = <uint8_t*>self.buffers.reserve(self.came_back, row + 1, sizeof(uint8_t))
        self.rows.put(key, row)
        self.keys[row], self.came_back[row] = key, False
        return row

    cdef int append(self, Py_ssize_t filled, described) except -1:
        """Write the rows from `filled` on, in larger arrays if need be."""
        cdef Py_ssize_t size = self.rows.c.size
        if not self.arrays or len(self.arrays[0]) < size:
            larger = [room_for(2 * size, rows) for rows in described]
            for new, old in zip(larger, self.arrays):
                new[:filled] = old[:filled]
            self.arrays = larger
        for number in range(len(self.arrays)):
            if len(described[number]) != size - filled:
                raise ValueError("Each new word needs a row.")
            put_rows(self.arrays[number], filled, described[number])
        return 0

    cdef int keep_only(self, Py_ssize_t most) except -1:
        """Drop all but the lasting words and, up to so many, those that came back."""
        cdef Py_ssize_t row
        kept = [row for row in range(self.n_lasting, self.rows.c.size) if self.came_back[row]]
        del kept[most:]
        for array in self.arrays:
            array[self.n_lasting : self.n_lasting + len(kept)] = array[kept]
        self.rows = KeyTable()
        for row in [*range(self.n_lasting), *kept]:
            self.add_key(self.keys[row])
        return 0


cdef rows_at(rows, list places):
    return [rows[place] for place in places] if isinstance(rows, list) else rows[places]


cdef room_for(Py_ssize_t n, rows):
    """Return an array for `n` rows like these. A list is of objects."""
    if isinstance(rows, list):
        return np.empty(n, object)
    return np.empty((n, *rows.shape[1:]), rows.dtype)

# cython: boundscheck=True
"""Code Python objects. This is the one kernel that needs the GIL."""

import numpy as np

from cpython.dict cimport PyDict_GetItemWithError
from cpython.object cimport PyObject
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, prefetch
from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_array, new_table
from spacy_mbl.learners.kernels.classifier cimport Classifier
from spacy_mbl.learners.trees.kernels.walk cimport Cursor, at_root, step


cdef extern from "Python.h":
    PyObject** PySequence_Fast_ITEMS(PyObject* sequence)
    Py_ssize_t Py_SIZE(PyObject* sequence)
    bint PyList_CheckExact(PyObject* item)


cdef enum:
    AHEAD = 3


cdef inline int32_t code_of(codes, symbol, int32_t unseen) except? -2:
    cdef PyObject* found = PyDict_GetItemWithError(codes, symbol)
    return unseen if found == NULL else <object>found


cdef inline void fetch_ahead(list rows, Py_ssize_t i) noexcept:
    """Start loading a far row, the array of a nearer one, and the symbols of the nearest."""
    cdef PyObject** later = PySequence_Fast_ITEMS(<PyObject*>rows) + i
    cdef Py_ssize_t f
    if i + 3 * AHEAD < len(rows):
        prefetch(later[3 * AHEAD])
        if PyList_CheckExact(later[2 * AHEAD]):
            prefetch(PySequence_Fast_ITEMS(later[2 * AHEAD]))
        if PyList_CheckExact(later[AHEAD]):
            for f in range(Py_SIZE(later[AHEAD])):
                prefetch(PySequence_Fast_ITEMS(later[AHEAD])[f])


def encode(symbols, dict codes, int32_t unseen):
    cdef Py_ssize_t i, n = len(symbols)
    result = new_array(INTS, n)
    cdef int32_t* values = ints(result)
    for i, symbol in enumerate(symbols):
        if i == n:
            raise ValueError("The symbols grew while they were coded.")
        values[i] = code_of(codes, symbol, unseen)
    return result


def encode_columns(list columns, Py_ssize_t n_items):
    cdef Py_ssize_t number, i, n_columns = len(columns)
    result = new_table(INTS, n_items, n_columns)
    cdef int32_t* table = ints(result)
    cdef const int32_t* choices
    cdef int32_t unseen
    for number in range(n_columns):
        symbols, values, chosen = columns[number]
        codes, unseen = symbols.codes, symbols.first - 1
        if len(chosen) != n_items:
            raise ValueError("A column needs a value for each item.")
        if len(values) < n_items:
            coded = encode(values, codes, unseen)[chosen]
            choices = ints(coded)
            for i in range(n_items):
                table[i * n_columns + number] = choices[i]
        else:  # most values are not chosen
            for i, choice in enumerate(chosen.tolist()):
                table[i * n_columns + number] = code_of(<dict?>codes, values[choice], unseen)
    return result


cdef inline bint fits(row, Py_ssize_t width):
    return (type(row) is list or type(row) is tuple) and len(row) == width


def encode_rows(list rows, list codes, int32_t unseen):
    cdef Py_ssize_t i, f
    cdef int32_t[:, ::1] values = np.empty((len(rows), len(codes)), np.int32)
    for i in range(values.shape[0]):
        fetch_ahead(rows, i)
        row = rows[i]
        if not fits(row, values.shape[1]):
            return None
        for f in range(values.shape[1]):
            values[i, f] = code_of(codes[f], row[f], unseen)
    return values.base


def classify_rows(list rows, list codes, int32_t unseen, Classifier tree, int width):
    cdef KeyTable arcs = tree.arcs
    cdef const int32_t[::1] order = tree.order
    cdef int32_t[::1] case = np.full(len(codes), unseen, np.int32)
    cdef int32_t[:, ::1] labels = np.empty((len(rows), width), np.int32)
    cdef float[:, ::1] probs = np.empty((len(rows), width), np.float32)
    cdef Cursor at
    cdef Py_ssize_t i
    cdef int32_t f, level
    for i in range(labels.shape[0]):
        fetch_ahead(rows, i)
        row = rows[i]
        if not fits(row, case.shape[0]):
            return None
        at = at_root()
        for level in range(order.shape[0]):
            f = order[level]
            case[f] = code_of(codes[f], row[f], unseen)
            if step(&arcs.c, &at, case[f]) == NULL or not at.filter:
                break
        tree.classify(&case[0], &labels[i, 0], &probs[i, 0], width)
    return labels.base, probs.base

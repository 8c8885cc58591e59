# cython: boundscheck=True
"""Code Python objects. This is the one kernel that needs the GIL."""

import numpy as np

from cpython.dict cimport PyDict_GetItemWithError
from cpython.object cimport PyObject
from libc.stdint cimport int32_t

from .table cimport KeyTable, Slot, arc, prefetch, probe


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
    cdef int32_t[::1] values = np.empty(len(symbols), np.int32)
    cdef Py_ssize_t i
    for i, symbol in enumerate(symbols):
        values[i] = code_of(codes, symbol, unseen)
    return values.base


def encode_rows(list rows, list codes, int32_t unseen, tree=None):
    cdef Py_ssize_t i, width = len(codes)
    cdef int32_t[:, ::1] values = np.full((len(rows), width), unseen, np.int32)
    cdef KeyTable arcs = None if tree is None else tree.arcs
    cdef const int32_t[::1] order = np.arange(width, dtype=np.int32) if tree is None else tree.order
    cdef const Slot* slot
    cdef int32_t f, level, node
    for i in range(values.shape[0]):
        fetch_ahead(rows, i)
        row = rows[i]
        if type(row) is not list and type(row) is not tuple or len(row) != width:
            return None
        node = 0
        for level in range(order.shape[0]):
            f = order[level]
            values[i, f] = code_of(codes[f], row[f], unseen)
            if arcs is not None:
                slot = probe(&arcs.c, arc(node, values[i, f]))
                node = slot.value
                if node < 0 or not slot.filter:
                    break
    return values.base

# cython: boundscheck=True
"""Code Python objects. This is the one kernel that needs the GIL."""

import numpy as np

from cpython.dict cimport PyDict_GetItemWithError
from cpython.object cimport PyObject
from libc.stdint cimport int32_t

from .table cimport prefetch


cdef extern from "Python.h":
    PyObject** PySequence_Fast_ITEMS(PyObject* sequence)
    Py_ssize_t Py_SIZE(PyObject* sequence)
    bint PyList_CheckExact(PyObject* item)


cdef enum:
    AHEAD = 4  # rows whose symbols are fetched before they are needed


cdef inline int32_t code_of(codes, symbol, int32_t unseen) except? -2:
    cdef PyObject* found = PyDict_GetItemWithError(codes, symbol)
    return unseen if found == NULL else <object>found


def encode(symbols, dict codes, int32_t unseen):
    cdef int32_t[::1] values = np.empty(len(symbols), np.int32)
    cdef Py_ssize_t i
    for i, symbol in enumerate(symbols):
        values[i] = code_of(codes, symbol, unseen)
    return values.base


def encode_rows(list rows, list codes, int32_t unseen):
    cdef Py_ssize_t i, f, width = len(codes)
    cdef int32_t[:, ::1] values = np.empty((len(rows), width), np.int32)
    cdef PyObject* later
    for i in range(values.shape[0]):
        if i + AHEAD < len(rows):
            later = PySequence_Fast_ITEMS(<PyObject*>rows)[i + AHEAD]
            if PyList_CheckExact(later):
                for f in range(Py_SIZE(later)):
                    prefetch(PySequence_Fast_ITEMS(later)[f])
        row = rows[i]
        if type(row) is not list and type(row) is not tuple or len(row) != width:
            return None
        for f in range(width):
            values[i, f] = code_of(codes[f], row[f], unseen)
    return values.base

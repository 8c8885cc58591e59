# cython: boundscheck=True
"""Code rows of Python objects. This is the one kernel that needs the GIL."""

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


def encode_rows(list rows, list codes, int32_t unseen):
    cdef Py_ssize_t i, f, width = len(codes)
    cdef int32_t[:, ::1] values = np.empty((len(rows), width), np.int32)
    cdef PyObject* found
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
            found = PyDict_GetItemWithError(codes[f], row[f])
            values[i, f] = unseen if found == NULL else <object>found
    return values.base

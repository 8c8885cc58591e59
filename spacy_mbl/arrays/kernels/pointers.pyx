"""Making NumPy arrays and pointing into them, for the kernels that run once per sentence.

A typed memoryview, or a call into NumPy, costs as much as ranking a word. These go through NumPy's
C interface and take a few nanoseconds. Like a memoryview, they refuse an array of another type.
"""

cimport numpy as cnp
from cpython.object cimport PyObject
from libc.string cimport memcpy

cnp.import_array()

cdef int[7] TYPES = [  # by Kind
    cnp.NPY_INT32,
    cnp.NPY_INTP,
    cnp.NPY_UINT64,
    cnp.NPY_FLOAT32,
    cnp.NPY_BOOL,
    cnp.NPY_UINT8,
    cnp.NPY_INT8,
]


cdef void* cells(array, Kind kind) except NULL:
    """Return where the cells of a contiguous array start. The array must outlive the pointer."""
    cdef cnp.ndarray own = <cnp.ndarray?>array
    if own is None or not cnp.PyArray_ISCARRAY_RO(own):
        raise ValueError("A kernel needs a contiguous array.")
    if cnp.PyArray_TYPE(own) != TYPES[<int>kind]:
        if not cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(own), TYPES[<int>kind]):
            raise ValueError(f"A kernel cannot use an array of {own.dtype} here.")
    return cnp.PyArray_DATA(own)


cdef Py_ssize_t width_of(array) except -1:
    if array is None or cnp.PyArray_NDIM(<cnp.ndarray?>array) != 2:
        raise ValueError("A kernel needs an array of rows.")
    return cnp.PyArray_DIM(array, 1)


cdef contiguous(array):
    """Return the array, or a copy if its cells do not lie end to end."""
    return array if cnp.PyArray_ISCARRAY_RO(<cnp.ndarray?>array) else array.copy()


cdef new_array(Kind kind, Py_ssize_t n):
    """Return an array of zeros."""
    return cnp.PyArray_ZEROS(1, <cnp.npy_intp*>&n, TYPES[<int>kind], False)


cdef new_table(Kind kind, Py_ssize_t n, Py_ssize_t width):
    """Return `n` rows of zeros."""
    cdef cnp.npy_intp[2] shape = [n, width]
    return cnp.PyArray_ZEROS(2, shape, TYPES[<int>kind], False)


cdef copy_of(const void* buffer, Kind kind, Py_ssize_t n):
    cdef cnp.ndarray array = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&n, TYPES[<int>kind], False)
    if n:
        memcpy(cnp.PyArray_DATA(array), buffer, n * cnp.PyArray_ITEMSIZE(array))
    return array


cdef inline bint is_plain(cnp.ndarray array):
    """Return whether an array's rows can be copied as bytes."""
    return cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_ISNUMBER(array)


cdef inline size_t row_size(cnp.ndarray array) noexcept:
    cdef size_t size = cnp.PyArray_ITEMSIZE(array)
    for axis in range(1, cnp.PyArray_NDIM(array)):
        size *= cnp.PyArray_DIM(array, axis)
    return size


cdef int put_rows(array, Py_ssize_t start, rows) except -1:
    """Write some rows into an array, from `start` on. A list is of objects."""
    cdef cnp.ndarray own = <cnp.ndarray?>array
    cdef Py_ssize_t row, n = len(rows)
    if isinstance(rows, list):
        for row in range(n):
            array[start + row] = rows[row]
    elif (
        is_plain(own)
        and is_plain(<cnp.ndarray?>rows)
        and cnp.PyArray_TYPE(own) == cnp.PyArray_TYPE(rows)
        and row_size(own) == row_size(rows)
        and start + n <= len(own)
    ):
        memcpy(cnp.PyArray_GETPTR1(own, start), cnp.PyArray_DATA(rows), n * row_size(own))
    else:
        array[start : start + n] = rows
    return 0


cdef object_at(array, Py_ssize_t row):
    cdef cnp.ndarray own = <cnp.ndarray?>array
    if cnp.PyArray_TYPE(own) != cnp.NPY_OBJECT or not 0 <= row < len(own):
        raise IndexError(row)
    return <object>(<PyObject**>cnp.PyArray_GETPTR1(own, row))[0]


def take(cnp.ndarray array not None, rows):
    rows = contiguous(rows)
    cdef const int32_t* chosen = ints(rows)
    cdef Py_ssize_t i, row, n = len(rows), n_rows = len(array)
    if not is_plain(array) or cnp.PyArray_NDIM(array) > 2:
        return array.take(rows, axis=0)
    cdef cnp.npy_intp[2] shape = [n, cnp.PyArray_DIM(array, cnp.PyArray_NDIM(array) - 1)]
    cdef cnp.ndarray taken = cnp.PyArray_EMPTY(
        cnp.PyArray_NDIM(array), shape, cnp.PyArray_TYPE(array), False
    )
    cdef size_t size = row_size(array)
    for i in range(n):
        row = chosen[i] + n_rows * (chosen[i] < 0)
        if not 0 <= row < n_rows:
            raise IndexError(chosen[i])
        memcpy(cnp.PyArray_BYTES(taken) + i * size, cnp.PyArray_BYTES(array) + row * size, size)
    return taken


def take_objects(array, rows):
    cdef const int32_t* chosen = ints(rows)
    return [object_at(array, chosen[i]) for i in range(len(rows))]

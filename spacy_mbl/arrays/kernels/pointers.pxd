from libc.stdint cimport int32_t, uint8_t, uint64_t

cdef enum Kind:  # the types that `learners.arrays` names, and three more
    INTS, INDICES, KEYS, FLOATS, BOOLS, BYTES, MARKS


cdef void* cells(array, Kind kind) except NULL
cdef Py_ssize_t width_of(array) except -1
cdef contiguous(array)
cdef new_array(Kind kind, Py_ssize_t n)
cdef new_table(Kind kind, Py_ssize_t n, Py_ssize_t width)
cdef copy_of(const void* buffer, Kind kind, Py_ssize_t n)
cdef int put_rows(array, Py_ssize_t start, rows) except -1
cdef object_at(array, Py_ssize_t row)


cdef inline int32_t* ints(array) except NULL:
    return <int32_t*>cells(array, INTS)


cdef inline Py_ssize_t* indices(array) except NULL:
    return <Py_ssize_t*>cells(array, INDICES)


cdef inline uint64_t* keys_in(array) except NULL:
    return <uint64_t*>cells(array, KEYS)


cdef inline float* floats(array) except NULL:
    return <float*>cells(array, FLOATS)


cdef inline uint8_t* bools(array) except NULL:
    return <uint8_t*>cells(array, BOOLS)

from libc.stdint cimport int32_t


cdef enum:
    PAD = 0  # as in learners.symbols
    FIRST = 2


cdef struct Feature:
    int32_t column  # of the table; -1 is the label decided so far and -2 its runner-up
    int32_t offset

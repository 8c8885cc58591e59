# The 64-bit key of some text, which is worked out a character at a time.

from libc.stdint cimport uint32_t, uint64_t

cdef extern from *:
    const uint64_t NO_TEXT "0x243F6A8885A308D3ULL"


cdef inline uint64_t with_point(uint64_t key, uint32_t point) noexcept nogil:
    key = (key ^ point) * 0x9E3779B97F4A7C15ULL
    return key ^ key >> 29

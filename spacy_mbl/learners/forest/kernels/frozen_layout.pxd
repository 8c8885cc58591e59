cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint32_t, uint64_t

cdef extern from *:
    """
    #define mbl_2(n) n, n + 1, n + 1, n + 2
    #define mbl_4(n) mbl_2(n), mbl_2(n + 1), mbl_2(n + 1), mbl_2(n + 2)
    #define mbl_6(n) mbl_4(n), mbl_4(n + 1), mbl_4(n + 1), mbl_4(n + 2)
    static const unsigned char mbl_bits_in[256] = {mbl_6(0), mbl_6(1), mbl_6(1), mbl_6(2)};
    """
    const unsigned char* BITS_IN "mbl_bits_in"
    const uint32_t PASSED "0x80000000u"  # in a slot's value: a sibling found it taken, and went on

cdef enum:
    LANES = 4
    DENSE = -1
    SIZE_BITS = 7
    VALUE = 0x7FFFFFFF  # the other bits of a value; all of them in a free slot


cdef union Cell:
    float gain
    uint32_t number


cdef struct SparseGains:
    # Gains for up to four classes. A spare lane has the class after the last.
    uint16_t labels[LANES]
    float gains[LANES]


cdef struct Children:
    # Where a node's children are. Values hash to 16 bands, and each band that has a child gets the
    # same room, which is one slot if the children are few. So those take no more than they are.
    uint32_t first_slot  # in the level below, and then SIZE_BITS that code the room
    uint16_t bands


cdef struct Slot:
    # A node. In a narrow level only the first two fields exist, and the tag has the kind too.
    uint32_t tag  # PASSED, the value, and the level's `kind_bits`
    Cell cell
    uint32_t first_slot  # as in Children
    uint16_t bands
    # A `kind` that is not negative is the node's one class, and `cell` is its gain. Otherwise
    # `cell` is a place in the pool: for DENSE with a gain for every class, and else with
    # DENSE - kind times SparseGains.
    int16_t kind


cdef struct Level:
    int64_t start  # of its slots, in bytes
    Children root  # in a tree's first level
    uint32_t n_direct  # if not 0, the level has a slot for each value under this, and a free one
    int32_t feature
    bint is_first, has_gains
    # Most nodes are leaves, which need no fork. A last level is narrow if its tags have room for
    # the kinds; `kind_bits` is 0 in any other.
    int kind_bits, lowest_kind, slot_size


cdef inline Slot* slot_at(const char* slots, const Level* level, uint32_t place) noexcept nogil:
    return <Slot*>(slots + level.start + <int64_t>place * level.slot_size)


cdef inline uint32_t hash_of(uint32_t value) noexcept nogil:
    return value * 0x9E3779B1u


cdef inline uint32_t band_of(uint32_t value) noexcept nogil:
    return 1u << (hash_of(value) >> 28)


cdef inline uint32_t n_bits(uint32_t bands) noexcept nogil:
    return BITS_IN[bands & 255] + BITS_IN[bands >> 8]


cdef inline uint64_t quarters_per_band(uint32_t code) noexcept nogil:
    """Return the room of a band, in quarters of a slot. Each code gives about a fifth more."""
    return <uint64_t>(4 + (code & 3)) << (code >> 2)


cdef inline uint32_t home_of(uint32_t first_slot, uint32_t bands, uint32_t value) noexcept nogil:
    """Return the first slot in which to look for a child whose band is there."""
    cdef uint64_t place = n_bits(bands & (band_of(value) - 1))
    place = place << 28 | hash_of(value) & 0x0FFFFFFF
    cdef uint32_t size_code = first_slot & ((1 << SIZE_BITS) - 1)
    return (first_slot >> SIZE_BITS) + (place * quarters_per_band(size_code) >> 30)


@cython.final
cdef class FrozenTrees:
    cdef char* slots
    cdef Cell* pool
    cdef Level* levels
    cdef int64_t n_bytes, n_cells, n_levels, slot_room, cell_room, level_room
    cdef readonly int n_classes
    cdef float smoothing
    cdef bint of_odds
    cdef float[::1] priors
    cdef int reserve(self, const Level* level, int64_t n_slots) except -1 nogil
    cdef int place(
        self, const Level* level, const int32_t* values, int32_t n, int32_t* places, Children* fork
    ) except -1 nogil
    cdef int place_directly(
        self, Level* level, const int32_t* values, int32_t n, int32_t* places
    ) except -1 nogil
    cdef int store(
        self, const Level* level, Slot* slot, const int32_t* labels, const float* gains, int size
    ) except -1 nogil

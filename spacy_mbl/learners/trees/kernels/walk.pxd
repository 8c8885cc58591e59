# The walk down an IGTree. A pruned or a counting tree is read through `step`, for one case or for a
# block of them.

from libc.stdint cimport int32_t, uint16_t

from spacy_mbl.arrays.kernels.key_table cimport Slot, Table, arc, bit_of, home, prefetch, probe

cdef enum:
    BLOCK = 1024


cdef struct Cursor:
    int32_t node  # the root is 0
    uint16_t filter  # of the arc that led here


cdef struct Walk:
    # A block of cases that go down one tree together.
    int n_live
    int32_t live[BLOCK]  # the cases that have matched every level so far
    Cursor at[BLOCK]


cdef inline Cursor at_root() noexcept nogil:
    return Cursor(0, 0xFFFF)


cdef inline const Slot* step(const Table* arcs, Cursor* at, int32_t value) noexcept nogil:
    """Move along the arc with a value, and return it. If there is none, return NULL."""
    # Most walks end at a missing arc, and the filter tells so without a cache miss.
    if not at.filter & bit_of(value):
        return NULL
    cdef const Slot* slot = probe(arcs, arc(at.node, value))
    if slot.value < 0:
        return NULL
    at.node, at.filter = slot.value, slot.filter
    return slot


cdef inline int descend(
    const Table* arcs, const int32_t* case, const int32_t* order, int depth, int32_t* path
) noexcept nogil:
    """Follow a case while it matches. Write the nodes to `path`, root first; return the depth."""
    cdef Cursor at = at_root()
    cdef int level
    path[0] = 0
    for level in range(depth):
        if step(arcs, &at, case[order[level]]) == NULL:
            return level
        path[level + 1] = at.node
    return depth


cdef inline void start_walk(Walk* walk, int n_cases) noexcept nogil:
    cdef int i
    walk.n_live = n_cases
    for i in range(n_cases):
        walk.live[i], walk.at[i] = i, at_root()


cdef inline void step_block(
    const Table* table, Walk* walk, const int32_t* values, Py_ssize_t stride
) noexcept nogil:
    """Take each live case i one level down, by `values[i * stride]`.

    All slots are asked for before any is read, so that the cache misses overlap.
    """
    cdef Table arcs = table[0]
    cdef int i, k, n_asked = 0, n_left = 0
    for k in range(walk.n_live):
        i = walk.live[n_asked] = walk.live[k]
        n_asked += walk.at[i].filter & bit_of(values[i * stride]) != 0
    for k in range(n_asked):
        i = walk.live[k]
        prefetch(home(&arcs, arc(walk.at[i].node, values[i * stride])))
    for k in range(n_asked):
        i = walk.live[n_left] = walk.live[k]
        n_left += step(&arcs, &walk.at[i], values[i * stride]) != NULL
    walk.n_live = n_left

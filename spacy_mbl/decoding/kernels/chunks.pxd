from libc.stdint cimport int32_t


cdef struct ChunkLabel:
    # What a label such as "B-NP" says.
    int32_t type  # of its chunk, or -1 outside of any
    int32_t opens, closes


cdef inline bint begins_chunk(
    const ChunkLabel* meanings, const int32_t* labels, Py_ssize_t at
) noexcept nogil:
    """Return whether a chunk begins at a place in one sentence's labels, as conlleval reads
    them."""
    cdef const ChunkLabel* here = &meanings[labels[at]]
    if here.type < 0:
        return False
    if at == 0 or here.opens:
        return True
    return meanings[labels[at - 1]].closes or meanings[labels[at - 1]].type != here.type

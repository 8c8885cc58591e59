cimport cython
from libc.stdint cimport int32_t

from spacy_mbl.learners.trees.kernels.count_tree cimport CountTree

cdef enum:
    END = 0  # the symbol after a sequence, and the filler of a row of symbols


cdef struct Arc:
    int32_t symbol  # -1 in a free slot
    int32_t next
    float score


cdef struct State:
    # It takes the room of one arc, and its `mask + 1` arcs follow it.
    int32_t mask
    int32_t shorter  # the root, which is state 0, has -1
    float back_off


cdef inline Arc* slot_of(Arc* pool, int32_t state, int32_t symbol) noexcept nogil:
    """Return the state's arc for a symbol, or else a free slot or another arc."""
    cdef int32_t step, mask = (<State*>&pool[state]).mask
    cdef Arc* slot = NULL
    for step in range(mask + 1):
        slot = &pool[state + 1 + ((symbol + step) & mask)]
        if slot.symbol == symbol or slot.symbol < 0:
            break
    return slot


cdef inline float follow(Arc* pool, int32_t* state, int32_t symbol) noexcept nogil:
    """Move on by a symbol, and return its score. An unseen symbol is negative."""
    cdef int32_t at = state[0]
    cdef float score = 0
    cdef Arc* slot
    while at >= 0:
        slot = slot_of(pool, at, symbol)
        if slot.symbol == symbol and symbol >= 0:
            state[0] = slot.next
            return score + slot.score
        score += (<State*>&pool[at]).back_off
        at = (<State*>&pool[at]).shorter
    state[0] = 0
    return score


cdef inline float follow_row(
    Arc* pool, int32_t* state, const int32_t* symbols, Py_ssize_t width
) noexcept nogil:
    cdef float score = 0
    cdef Py_ssize_t k
    for k in range(width):
        if symbols[k] == END:
            break
        score += follow(pool, state, symbols[k])
    return score


@cython.final
cdef class Automaton:
    cdef int32_t[:, ::1] memory
    cdef Arc* pool
    cdef int32_t start
    cdef int order

    cdef lay_out(
        self,
        const int32_t[::1] places,
        const int32_t[::1] parents,
        const int32_t[::1] sizes,
        const int32_t[::1] labels,
        const float[::1] counts,
        float[::1] own,
        int32_t[::1] depths,
    )
    cdef count_contexts(
        self,
        const int32_t[::1] places,
        const int32_t[::1] parents,
        const int32_t[::1] values,
        float[::1] own,
        const int32_t[::1] depths,
    )
    cdef smooth(
        self,
        const int32_t[::1] places,
        float[::1] own,
        const int32_t[::1] depths,
        const float[::1] weights,
        float smoothing,
        const float[:, ::1] discounts,
    )
    cdef link(self, CountTree tree, const int32_t[::1] places, const int32_t[::1] values)
    cdef void add_terms(self, int32_t* state, int32_t symbol, float* terms) noexcept nogil

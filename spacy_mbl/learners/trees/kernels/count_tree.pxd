cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, prefetch
from spacy_mbl.learners.trees.kernels.walk cimport Walk, step_block


cdef struct Count:
    int32_t label  # -1 in a free slot
    float count


# A node's counts fill `mask + 1` slots from `start`, and class c can only be at `c & mask`. The
# mask grows until no two classes collide, so a look-up has no loop and no branch, and its cost
# does not depend on the number of classes.
cdef struct Node:
    uint32_t start
    uint32_t mask
    float total
    int32_t n_classes


@cython.final
cdef class CountTree:
    cdef KeyTable arcs
    cdef KeyTable large  # from a node and a class to its place in `exact`
    cdef double* exact
    cdef Node* nodes
    cdef Count* counts
    cdef int64_t n_nodes, n_counts, node_room, count_room, exact_room
    cdef readonly const int32_t[::1] order
    cdef readonly int depth
    cdef int32_t new_node(self) except -1 nogil
    cdef int64_t new_counts(self, int64_t size) except -1 nogil
    cdef int count(self, int32_t node, int32_t label, float weight) except -1 nogil
    cdef int add_exactly(self, uint64_t key, float* count, float weight) except -1 nogil


cdef union Bits:
    float number
    int32_t bits


cdef inline float count_of(const Count* counts, uint32_t mask, int32_t label) noexcept nogil:
    cdef const Count* slot = &counts[label & mask]
    cdef Bits count
    count.number = slot.count
    count.bits &= -<int32_t>(slot.label == label)  # a branch here could not be predicted
    return count.number


cdef inline float prior_of(const Count* counts, const Node* root, int32_t label) noexcept nogil:
    """Return a class's prior. The root backs off to one imagined case of the class."""
    return (count_of(counts, root.mask, label) + 1) / (root.total + 1)


cdef inline void step_counted(
    CountTree tree, Walk* walk, const int32_t* cases, Py_ssize_t n_features, int level
) noexcept nogil:
    """Take a block of cases one level down, and start loading the nodes that they reach."""
    cdef int k
    step_block(&tree.arcs.c, walk, cases + tree.order[level], n_features)
    for k in range(walk.n_live):
        prefetch(&tree.nodes[walk.at[walk.live[k]].node])

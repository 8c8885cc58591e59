"""Reading single paths out of a stored tree, so that a first call need not unpack all of it.

A tree is stored level by level, as `learners.levels` describes. The nodes under any node are
one run in each deeper level, so sums of the stored numbers lead to its children and to its leaves,
whose counts add up to its own.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from spacy_mbl.arrays.kernels.key_table cimport Slot, arc, bit_of, probe

cdef enum:
    ESCAPE = 255  # as in io.state
    STRETCH = 256  # numbers between two sums that are kept


@cython.final
cdef class Numbers:
    """An array as `pack_small` stores it, which can be read and summed from any place."""

    cdef const uint8_t[::1] narrow  # one of these three has the numbers
    cdef const uint16_t[::1] medium
    cdef const int32_t[::1] wide
    cdef const int32_t[::1] large  # what each ESCAPE in `narrow` stands for, if there are any
    cdef int64_t[::1] sums, n_large  # before each stretch

    def __init__(self, cells, large):
        cdef int32_t numbers[STRETCH]
        cdef Py_ssize_t stretch, at, size, n_numbers = len(cells)
        cdef int64_t total = 0
        self.narrow = cells if cells.itemsize == 1 else None
        self.medium = cells if cells.itemsize == 2 else None
        self.wide = cells if cells.itemsize == 4 else None
        self.large = large
        self.sums, self.n_large = np.zeros((2, n_numbers // STRETCH + 2), np.int64)
        for stretch in range(self.sums.shape[0] - 1):
            size = min(STRETCH, n_numbers - stretch * STRETCH)
            self.n_large[stretch + 1] = self.read(stretch * STRETCH, size, numbers)
            for at in range(size):
                total += numbers[at]
            self.sums[stretch + 1] = total

    cdef int64_t read(self, Py_ssize_t start, Py_ssize_t size, int32_t* out) noexcept:
        """Write out some numbers. Return how many large ones there are up to their end."""
        cdef Py_ssize_t at
        cdef int32_t n_escapes = 0
        cdef int64_t taken = self.n_large[start // STRETCH]
        if self.wide is not None:
            for at in range(size):
                out[at] = self.wide[start + at]
        elif self.medium is not None:
            for at in range(size):
                out[at] = self.medium[start + at]
        else:
            for at in range(size):
                out[at] = self.narrow[start + at]
        if self.large is None:
            return 0
        for at in range(start - start % STRETCH, start):
            n_escapes += self.narrow[at] == ESCAPE
        taken += n_escapes
        for at in range(size):
            if out[at] == ESCAPE:
                out[at] = self.large[taken]
                taken += 1
        return taken

    cdef int64_t sum_before(self, Py_ssize_t end) noexcept:
        cdef int32_t numbers[STRETCH]
        cdef int64_t total = self.sums[end // STRETCH]
        cdef Py_ssize_t at
        self.read(end - end % STRETCH, end % STRETCH, numbers)
        for at in range(end % STRETCH):
            total += numbers[at]
        return total


@cython.final
cdef class StoredTree:
    def __init__(self, order, levels, leaves, int n_classes, bint counts_root):
        self.reached = CountTree(order)
        self.children = tuple([Numbers(*children) for children, _ in levels])
        self.steps = tuple([Numbers(*steps) for _, steps in levels])
        self.sizes, self.labels, self.counts = [Numbers(*array) for array in leaves]
        self.totals = np.zeros(n_classes)
        self.buffers = Buffers()
        self.places = <int32_t*>self.buffers.reserve(NULL, 1, sizeof(int32_t))
        self.places[0] = 0  # for each node that was reached, its place in its level
        if counts_root:
            self.count_leaves(0, 0)

    cdef int reach(self, const int32_t* case) except -1:
        """Add to `reached` the nodes that a case matches and that it still lacks."""
        cdef CountTree tree = self.reached
        cdef int32_t value, child, node = 0
        cdef Py_ssize_t place
        cdef Slot* above = NULL
        cdef Slot* slot
        cdef int level
        tree.arcs.reserve(tree.n_nodes + tree.depth)  # so that `above` stays put
        for level in range(tree.depth):
            value = case[tree.order[level]]
            slot = probe(&tree.arcs.c, arc(node, value))
            if slot.value < 0:
                place = self.find_child(level, self.places[node], value)
                if place < 0:
                    break
                child = tree.new_node()
                self.places = <int32_t*>self.buffers.reserve(
                    self.places, child + 1, sizeof(int32_t)
                )
                self.places[child] = place
                self.count_leaves(child, level + 1)
                tree.arcs.put(arc(node, value), child)
                if above:
                    above.filter |= bit_of(value)
            node, above = slot.value, slot
        return 0

    cdef Py_ssize_t find_child(self, int level, Py_ssize_t parent, int32_t value) except -2:
        """Return the place in a level of the parent's child with a value, or -1."""
        cdef Numbers children = self.children[level], steps = self.steps[level]
        cdef Py_ssize_t at = children.sum_before(parent), end = children.sum_before(parent + 1)
        # A child's value is the sum of the steps up to it, and one for each elder sibling.
        cdef int64_t wanted = value + steps.sum_before(at) + at + 1, so_far
        cdef Py_ssize_t i, size, boundary = at - at % STRETCH + STRETCH
        cdef int32_t numbers[STRETCH]
        while boundary < end and steps.sums[boundary // STRETCH] + boundary < wanted:
            at, boundary = boundary, boundary + STRETCH
        so_far, size = steps.sum_before(at) + at, min(boundary, end) - at
        steps.read(at, size, numbers)
        for i in range(size):
            so_far += <int64_t>numbers[i] + 1
            if so_far >= wanted:
                return at + i if so_far == wanted else -1
        return -1

    cdef int count_leaves(self, int32_t node, int depth) except -1:
        """Give a new node the counts of the leaves under it."""
        cdef Py_ssize_t i, size, start = self.places[node], end = start + 1
        cdef int32_t labels[STRETCH]
        cdef int32_t counts[STRETCH]
        cdef Numbers below
        for below in self.children[depth:] + (self.sizes,):
            start, end = below.sum_before(start), below.sum_before(end)
        while start < end:
            size = min(STRETCH, end - start)
            (<Numbers>self.labels).read(start, size, labels)
            (<Numbers>self.counts).read(start, size, counts)
            for i in range(size):
                self.totals[labels[i]] += counts[i]
            start += size
        for i in range(self.totals.shape[0]):
            if self.totals[i]:
                self.reached.count(node, i, self.totals[i])
                self.totals[i] = 0
        return 0

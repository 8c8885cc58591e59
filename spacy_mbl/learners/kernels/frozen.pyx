"""Scoring with frozen trees: one look-up per level, and then the gains of the node that it finds.

Branches that depend on the data would cost more than the work. So each step is a short loop over
the block, which sorts the cases into lists for the next steps and asks for their memory.
"""

import numpy as np

cimport cython
from libc.stdint cimport int16_t, int32_t, uint32_t

from .freezing cimport (
    DENSE, LANES, PASSED, VALUE, Cell, FrozenTrees, Level, Slot, Some, band_of, home_of, slot_at
)
from .scorer cimport Block, Scorer
from .table cimport prefetch
from .walk cimport BLOCK


cdef struct Visit:
    const Slot* slot  # of the node that a case has reached, or hopes to
    int32_t case
    uint32_t value


cdef struct Gains:
    # What a node adds to a case, as in a Slot.
    Cell cell
    int16_t kind
    int16_t case


cdef struct Lanes:
    # Four of a case's candidates, with the sums of their gains at dense nodes.
    int32_t labels[LANES]
    float sums[LANES]


@cython.final
cdef class FrozenScorer(Scorer):
    cdef FrozenTrees trees
    cdef float[:, ::1] sums  # for each case of the block and each class, of the other nodes' gains
    cdef Lanes* lanes
    cdef int32_t first_lanes[BLOCK + 1]
    cdef int32_t by_width[BLOCK]
    cdef Visit live[BLOCK]
    cdef Gains single[BLOCK + 1]
    cdef Gains sparse[BLOCK + 1]
    cdef Gains dense[BLOCK + 1]

    def __init__(self, FrozenTrees trees):
        self.trees = trees
        self.sums = np.zeros((BLOCK, trees.n_classes + 1), np.float32)

    cdef int make_room(self, const Block* block, int width) except -1 nogil:
        cdef Py_ssize_t n_lanes = block.size * <Py_ssize_t>(width // LANES + 1)
        self.lanes = <Lanes*>self.buffers.reserve(self.lanes, n_lanes, sizeof(Lanes))
        return Scorer.make_room(self, block, width)

    cdef void score_block(self) noexcept nogil:
        cdef const Level* level
        cdef int number, i, j, k, n_live = 0
        self.deal_lanes()
        for number in range(self.trees.n_levels):
            level = &self.trees.levels[number]
            n_live = self.start(level) if level.is_first else self.step(level, n_live)
            if level.has_gains:
                self.add_gains(level, 2 + number, n_live)
        for j in range(self.n_candidates):
            i = self.owner[j]
            k = j - self.first[i]
            self.score[j] = self.lanes[self.first_lanes[i] + k // LANES].sums[k % LANES]
            self.score[j] += self.sums[i, self.label[j]]
            self.prior[j] = self.trees.priors[self.label[j]]
        self.emit(1, &self.prior[0], NULL)
        self.emit(0, &self.earlier[0], NULL)

    cdef void deal_lanes(self) noexcept nogil:
        """Clear the candidates' sums, and put cases with as many lanes next to each other."""
        cdef int32_t ends[LANES + 2]
        cdef Lanes* lanes
        cdef int i, k, size, filled = 0
        for k in range(LANES + 2):
            ends[k] = 0
        for i in range(self.n_cases):
            size, lanes = self.first[i + 1] - self.first[i], &self.lanes[filled]
            self.first_lanes[i] = filled
            filled += (size + LANES - 1) // LANES
            ends[min(filled - self.first_lanes[i], LANES) + 1] += 1
            for k in range(LANES * (filled - self.first_lanes[i])):
                lanes[k // LANES].labels[k % LANES] = self.label[self.first[i] + min(k, size - 1)]
                lanes[k // LANES].sums[k % LANES] = 0
                self.sums[i, lanes[k // LANES].labels[k % LANES]] = 0
        self.first_lanes[self.n_cases] = filled
        for k in range(LANES):
            ends[k + 1] += ends[k]
        for i in range(self.n_cases):
            k = min(self.first_lanes[i + 1] - self.first_lanes[i], LANES)
            self.by_width[ends[k]] = i
            ends[k] += 1

    cdef int start(self, const Level* level) noexcept nogil:
        """Take all cases to a tree's first level. A free slot leads nowhere and has no gain."""
        cdef const Slot* slots = slot_at(self.trees.slots, level, 0)
        cdef const uint32_t* values = <const uint32_t*>self.cases + level.feature
        cdef Py_ssize_t k, stride = self.n_features
        cdef uint32_t n_direct = level.n_direct
        cdef Slot root
        root.where, root.bands = level.root.where, level.root.bands
        for k in range(self.n_cases):
            self.live[k].case, self.live[k].slot = self.by_width[k], &root
            if n_direct:
                self.live[k].slot = &slots[min(values[self.by_width[k] * stride], n_direct)]
        return self.n_cases if n_direct else self.step(level, self.n_cases)

    cdef int step(self, const Level* level, int n_live) noexcept nogil:
        """Take the live cases one level down. Return how many are left."""
        cdef const char* slots = self.trees.slots + level.start
        cdef const int32_t* values = self.cases + level.feature
        cdef Py_ssize_t place, stride = self.n_features, size = level.slot_size
        cdef int shift = level.kind_bits
        cdef uint32_t value, passed = PASSED >> shift, too_high = (<uint32_t>VALUE >> shift) - 1
        cdef Visit* live = self.live
        cdef Visit visit
        cdef const Slot* slot
        cdef int k, n_asked = 0, n_left = 0
        for k in range(n_live):
            visit = live[k]
            visit.value = values[visit.case * stride] & VALUE
            live[n_asked] = visit
            n_asked += visit.slot.bands & band_of(visit.value) != 0
        for k in range(n_asked):
            slot = live[k].slot
            place = home_of(slot.where, slot.bands, live[k].value)
            slot = live[k].slot = <const Slot*>(slots + place * size)
            prefetch(slot)
        for k in range(n_asked):
            visit = live[k]
            value = min(visit.value, too_high)
            while (visit.slot.tag >> shift) ^ value > passed:  # another's, and the search goes on
                visit.slot = <const Slot*>(<const char*>visit.slot + size)
            live[n_left] = visit
            n_left += (visit.slot.tag & VALUE) >> shift == value
        return n_left

    cdef void add_gains(self, const Level* level, int term, int n_live) noexcept nogil:
        """Add the weighted gains of the nodes that the live cases have just reached."""
        cdef const Cell* pool = self.trees.pool
        cdef const Visit* live = self.live
        cdef Gains gains
        cdef const Slot* slot
        cdef const int32_t* labels
        cdef int mask = (1 << level.kind_bits) - 1, lowest = level.lowest_kind
        cdef Py_ssize_t k, lane, n_single = 0, n_sparse = 0, n_dense = 0
        for k in range(n_live):
            slot = live[k].slot
            gains.cell, gains.case = slot.cell, live[k].case
            gains.kind = <int>(slot.tag & mask) + lowest if mask else slot.kind
            self.single[n_single] = gains
            self.sparse[n_sparse] = gains
            self.dense[n_dense] = gains
            n_single += gains.kind >= 0
            n_dense += gains.kind == DENSE
            n_sparse = k + 1 - n_single - n_dense
        for k in range(n_sparse):
            prefetch(&pool[self.sparse[k].cell.number])
            prefetch(<const char*>&pool[self.sparse[k].cell.number] + sizeof(Some) - 1)
        for k in range(n_dense):
            labels = self.lanes[self.first_lanes[self.dense[k].case]].labels
            for lane in range(LANES):
                prefetch(&pool[self.dense[k].cell.number + labels[lane]])
        self.add_single(term, n_single)
        self.add_sparse(term, n_sparse)
        self.add_dense(term, n_dense)

    cdef inline void add_single(self, int term, Py_ssize_t n) noexcept nogil:
        cdef float* sums = &self.sums[0, 0]
        cdef Py_ssize_t k, stride = self.sums.shape[1]
        cdef Gains gains
        cdef float weight
        for k in range(n):
            gains = self.single[k]
            weight = self.weights[gains.case][term]
            sums[gains.case * stride + gains.kind] += weight * gains.cell.gain

    cdef inline void add_sparse(self, int term, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t k, at, lane
        cdef const Some* some
        cdef Gains gains
        cdef float* row
        cdef float weight
        for k in range(n):
            gains = self.sparse[k]
            some, row = <const Some*>&self.trees.pool[gains.cell.number], &self.sums[gains.case, 0]
            weight = self.weights[gains.case][term]
            for at in range(DENSE - gains.kind):
                for lane in range(LANES):
                    row[some[at].labels[lane]] += weight * some[at].gains[lane]

    cdef inline void add_dense(self, int term, Py_ssize_t n) noexcept nogil:
        cdef Lanes* lanes = self.lanes
        cdef Py_ssize_t k, at, lane
        cdef const Cell* cells
        cdef Gains gains
        cdef float weight
        cdef float found[LANES]
        for k in range(n):
            gains = self.dense[k]
            cells, weight = &self.trees.pool[gains.cell.number], self.weights[gains.case][term]
            for at in range(self.first_lanes[gains.case], self.first_lanes[gains.case + 1]):
                for lane in range(LANES):
                    found[lane] = cells[lanes[at].labels[lane]].gain
                for lane in range(LANES):
                    lanes[at].sums[lane] += weight * found[lane]

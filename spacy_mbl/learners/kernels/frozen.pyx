"""Scoring with frozen trees: one look-up per level, and then the gains of the node that it finds.

Branches that depend on the data would cost more than the work. So each step is a short loop over
the block, which sorts the cases into lists for the next steps and asks for their memory.
"""

import numpy as np

cimport cython
from libc.stdint cimport int16_t, int32_t, uint32_t

from .freezing cimport (
    DENSE, LANES, PASSED, VALUE, Cell, FrozenTrees, Level, Slot, Some, band_of, home_of
)
from .scorer cimport Block, Scorer
from .table cimport prefetch
from .walk cimport BLOCK


cdef struct Visit:
    const Slot* slot  # of the node that a case has reached, or hopes to
    int32_t case
    uint32_t value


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
                self.add_gains(2 + number, n_live)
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
        cdef const Slot* slots = self.trees.slots + level.start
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
        cdef const Slot* slots = self.trees.slots + level.start
        cdef const int32_t* values = self.cases + level.feature
        cdef Py_ssize_t stride = self.n_features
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
            slot = live[k].slot = &slots[home_of(slot.where, slot.bands, live[k].value)]
            prefetch(slot)
        for k in range(n_asked):
            visit = live[k]
            while visit.slot.value ^ visit.value > PASSED:  # another's, and the search goes on
                visit.slot += 1
            live[n_left] = visit
            n_left += visit.slot.value & VALUE == visit.value
        return n_left

    cdef void add_gains(self, int term, int n_live) noexcept nogil:
        """Add the weighted gains of the nodes that the live cases have just reached."""
        cdef const Cell* pool = self.trees.pool
        cdef const float** weights = self.weights
        cdef const Visit* live = self.live
        cdef Lanes* lanes = self.lanes
        cdef float* sums = &self.sums[0, 0]
        cdef Py_ssize_t stride = self.sums.shape[1]
        cdef int16_t single[BLOCK]
        cdef int16_t sparse[BLOCK]
        cdef int16_t dense[BLOCK]
        cdef const Slot* slot
        cdef const Cell* cells
        cdef const Some* some
        cdef float* row
        cdef float weight
        cdef float found[LANES]
        cdef Py_ssize_t k, lane, at, case, n_single = 0, n_sparse = 0, n_dense = 0
        for k in range(n_live):
            single[n_single] = sparse[n_sparse] = dense[n_dense] = k
            n_single += live[k].slot.kind >= 0
            n_dense += live[k].slot.kind == DENSE
            n_sparse = k + 1 - n_single - n_dense
        for k in range(n_sparse):
            prefetch(&pool[live[sparse[k]].slot.cell.number])
        for k in range(n_dense):
            prefetch(&pool[live[dense[k]].slot.cell.number])
        for k in range(n_single):
            slot, case = live[single[k]].slot, live[single[k]].case
            sums[case * stride + slot.kind] += weights[case][term] * slot.cell.gain
        for k in range(n_sparse):
            slot, case = live[sparse[k]].slot, live[sparse[k]].case
            some, row = <const Some*>&pool[slot.cell.number], sums + case * stride
            weight = weights[case][term]
            for at in range(-slot.kind):
                for lane in range(LANES):
                    row[some[at].labels[lane]] += weight * some[at].gains[lane]
        for k in range(n_dense):
            slot, case = live[dense[k]].slot, live[dense[k]].case
            cells, weight = &pool[slot.cell.number], weights[case][term]
            for at in range(self.first_lanes[case], self.first_lanes[case + 1]):
                for lane in range(LANES):
                    found[lane] = cells[lanes[at].labels[lane]].gain
                for lane in range(LANES):
                    lanes[at].sums[lane] += weight * found[lane]

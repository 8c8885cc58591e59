"""Scoring with frozen trees: one look-up per level, and then the gains of the node that it finds.

Branches that depend on the data would cost more than the work. So each step is a short loop over
the block, which sorts the cases into lists for the next steps and asks for their memory. The
few cases of a sentence would still wait for each level, so they go down many trees side by side.

The gains are added in the same order either way.
"""

import numpy as np

cimport cython
from libc.stdint cimport int16_t, int32_t, uint32_t
from libc.string cimport memset

from spacy_mbl.arrays.kernels.key_table cimport prefetch
from spacy_mbl.learners.forest.kernels.frozen_layout cimport (
    DENSE, LANES, PASSED, VALUE, Cell, FrozenTrees, Level, Slot, SparseGains, band_of, home_of,
    slot_at
)
from spacy_mbl.learners.forest.kernels.odds cimport fixed
from spacy_mbl.learners.forest.kernels.scorer cimport Block, Scorer
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK

cdef enum:
    ABREAST = 256  # walks of a case down a tree, if the block has fewer cases than that


cdef struct Visit:
    const Slot* slot  # of the node that a case has reached, or hopes to
    int32_t case
    uint32_t value


cdef struct Gains:
    # What a node adds to a case, as in a Slot.
    Cell cell
    int16_t kind
    int16_t case


cdef struct CandidateLanes:
    # Four of a case's candidates, with the sums of their gains at dense nodes.
    int32_t labels[LANES]
    float sums[LANES]


cdef struct Descent:
    # The cases that are still on their way down one tree.
    int level, end  # the level that they enter next, and the one after the tree's last
    int n_live
    Visit* live


cdef struct GainsByKind:
    # The gains that the cases have found in one level, by the kind of node.
    Gains* single
    Gains* sparse
    Gains* dense
    int n_single, n_sparse, n_dense


@cython.final
cdef class FrozenScorer(Scorer):
    cdef FrozenTrees trees
    cdef const int32_t[::1] first_levels  # of each tree, and then the number of levels
    cdef float[:, ::1] sums  # for each case of the block and each class, of the other nodes' gains
    cdef CandidateLanes* lanes
    cdef int32_t first_lanes[BLOCK + 1]
    cdef int32_t by_width[BLOCK]
    cdef Descent walks[ABREAST]
    cdef Visit visits[BLOCK]
    cdef GainsByKind* found  # by level
    cdef Gains* gains

    def __init__(self, FrozenTrees trees):
        self.trees = trees
        self.sums = np.zeros((BLOCK, trees.n_classes + 1), np.float32)
        firsts = [number for number in range(trees.n_levels) if trees.levels[number].is_first]
        self.first_levels = np.array([*firsts, trees.n_levels], np.int32)
        self.found = <GainsByKind*>self.buffers.reserve(NULL, trees.n_levels, sizeof(GainsByKind))

    cdef int make_room(self, const Block* block, int width) except -1 nogil:
        cdef Py_ssize_t n_lanes = block.size * <Py_ssize_t>(width // LANES + 1)
        cdef Py_ssize_t n_lists = 3 * (self.trees.n_levels if n_abreast(block.size) > 1 else 1)
        self.lanes = <CandidateLanes*>self.buffers.reserve(
            self.lanes, n_lanes, sizeof(CandidateLanes)
        )
        self.gains = <Gains*>self.buffers.reserve(self.gains, n_lists * block.size, sizeof(Gains))
        return Scorer.make_room(self, block, width)

    cdef void score_block(self) noexcept nogil:
        cdef int i, j, k
        self.deal_lanes()
        self.score_by_all_trees()
        for j in range(self.n_candidates):
            i = self.owner[j]
            k = j - self.first[i]
            self.score[j] = self.lanes[self.first_lanes[i] + k // LANES].sums[k % LANES]
            self.score[j] += self.sums[i, self.label[j]]
            self.prior[j] = self.trees.priors[self.label[j]]
        self.emit(1, &self.prior[0], NULL)
        self.emit(0, &self.earlier[0], NULL)

    cdef int sum_odds(self, const Block* block) except -1 nogil:
        cdef int i
        if not self.trees.of_odds:
            return Scorer.sum_odds(self, block)
        for i in range(block.size):
            self.by_width[i] = i
        self.score_by_all_trees()
        return 0

    cdef void score_by_all_trees(self) noexcept nogil:
        cdef int n, first = 0, n_trees = self.first_levels.shape[0] - 1
        while first < n_trees:
            n = min(n_abreast(self.n_cases), n_trees - first)
            self.score_by_trees(first, n)
            first += n

    cdef void score_by_trees(self, int first, int n_trees) noexcept nogil:
        """Walk some trees side by side. Their gains are added in the order of the levels all the
        same, so that no sum depends on the size of the block."""
        cdef const Level* levels = self.trees.levels
        cdef const int32_t* firsts = &self.first_levels[first]
        cdef Descent* walk
        cdef int t, n_going = n_trees, n_left
        cdef Gains* room = self.gains
        for t in range(n_trees):
            self.walks[t] = Descent(firsts[t], firsts[t + 1], 0, &self.visits[t * self.n_cases])
        memset(self.found + firsts[0], 0, (firsts[n_trees] - firsts[0]) * sizeof(GainsByKind))
        while n_going:
            for t in range(n_going):
                self.ask(&self.walks[t], &levels[self.walks[t].level])
            n_left = 0
            for t in range(n_going):
                walk = &self.walks[t]
                if not levels[walk.level].n_direct:
                    keep_matches(walk, &levels[walk.level])
                if levels[walk.level].has_gains and self.trees.of_odds:
                    self.add_odds(walk)
                elif levels[walk.level].has_gains:
                    self.sort_gains(walk, &levels[walk.level], room)
                    if n_trees == 1:
                        self.add_gains(walk.level)
                    else:
                        room += 3 * walk.n_live
                walk.level += 1
                if walk.level < walk.end and walk.n_live:
                    self.walks[n_left] = walk[0]
                    n_left += 1
            n_going = n_left
        if n_trees > 1 and not self.trees.of_odds:
            for t in range(firsts[0], firsts[n_trees]):
                self.add_gains(t)

    cdef void deal_lanes(self) noexcept nogil:
        """Clear the candidates' sums, and put cases with as many lanes next to each other."""
        cdef int32_t ends[LANES + 2]
        cdef CandidateLanes* lanes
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

    cdef inline void ask(self, Descent* walk, const Level* level) noexcept nogil:
        """Point the live cases to the slots in which to look, and start to load those."""
        cdef Slot root
        cdef Py_ssize_t k
        if level.is_first:
            walk.n_live = self.n_cases
            root.first_slot, root.bands = level.root.first_slot, level.root.bands
            for k in range(self.n_cases):
                walk.live[k].case, walk.live[k].slot = self.by_width[k], &root
        if level.n_direct:
            self.ask_directly(walk, level)
        else:
            self.ask_by_hash(walk, level)

    cdef inline void ask_directly(self, Descent* walk, const Level* level) noexcept nogil:
        """Look up the root's child for each case. No case drops out here: a free slot leads nowhere
        and has no gain."""
        cdef const Slot* slots = slot_at(self.trees.slots, level, 0)
        cdef const uint32_t* values = <const uint32_t*>self.cases + level.feature
        cdef Py_ssize_t k, stride = self.n_features
        cdef uint32_t n_direct = level.n_direct
        cdef Visit* live = walk.live
        for k in range(walk.n_live):
            live[k].slot = &slots[min(values[live[k].case * stride], n_direct)]
            prefetch(live[k].slot)

    cdef inline void ask_by_hash(self, Descent* walk, const Level* level) noexcept nogil:
        cdef const char* slots = self.trees.slots + level.start
        cdef const int32_t* values = self.cases + level.feature
        cdef Py_ssize_t k, place, n_asked = 0, stride = self.n_features, size = level.slot_size
        cdef Visit* live = walk.live
        cdef Visit visit
        cdef const Slot* slot
        for k in range(walk.n_live):
            visit = live[k]
            visit.value = values[visit.case * stride] & VALUE
            live[n_asked] = visit
            n_asked += visit.slot.bands & band_of(visit.value) != 0
        for k in range(n_asked):
            slot = live[k].slot
            place = home_of(slot.first_slot, slot.bands, live[k].value)
            slot = live[k].slot = <const Slot*>(slots + place * size)
            prefetch(slot)
        walk.n_live = n_asked

    cdef inline void sort_gains(
        self, const Descent* walk, const Level* level, Gains* room
    ) noexcept nogil:
        """List the gains of the nodes that the live cases have reached, and start to load them."""
        cdef const Cell* pool = self.trees.pool
        cdef const Visit* live = walk.live
        cdef Gains* single = room
        cdef Gains* sparse = room + walk.n_live
        cdef Gains* dense = room + 2 * walk.n_live
        cdef Gains gains
        cdef const Slot* slot
        cdef const int32_t* labels
        cdef int mask = (1 << level.kind_bits) - 1, lowest = level.lowest_kind
        cdef Py_ssize_t k, lane, n_single = 0, n_sparse = 0, n_dense = 0
        for k in range(walk.n_live):
            slot = live[k].slot
            gains.cell, gains.case = slot.cell, live[k].case
            gains.kind = <int>(slot.tag & mask) + lowest if mask else slot.kind
            single[n_single] = sparse[n_sparse] = dense[n_dense] = gains
            n_single += gains.kind >= 0
            n_dense += gains.kind == DENSE
            n_sparse = k + 1 - n_single - n_dense
        for k in range(n_sparse):
            prefetch(&pool[sparse[k].cell.number])
            prefetch(<const char*>&pool[sparse[k].cell.number] + sizeof(SparseGains) - 1)
        for k in range(n_dense):
            labels = self.lanes[self.first_lanes[dense[k].case]].labels
            for lane in range(LANES):
                prefetch(&pool[dense[k].cell.number + labels[lane]])
        self.found[walk.level] = GainsByKind(single, sparse, dense, n_single, n_sparse, n_dense)

    cdef inline void add_odds(self, const Descent* walk) noexcept nogil:
        cdef const Visit* live = walk.live
        cdef Py_ssize_t k, case, term = 2 + walk.level
        for k in range(walk.n_live):
            case = live[k].case
            self.odds[case] += fixed(self.weights[case][term] * live[k].slot.cell.gain)

    cdef void add_gains(self, int level) noexcept nogil:
        cdef const GainsByKind* found = &self.found[level]
        self.add_single(2 + level, found.single, found.n_single)
        self.add_sparse(2 + level, found.sparse, found.n_sparse)
        self.add_dense(2 + level, found.dense, found.n_dense)

    cdef inline void add_single(self, int term, const Gains* listed, Py_ssize_t n) noexcept nogil:
        cdef float* sums = &self.sums[0, 0]
        cdef Py_ssize_t k, stride = self.sums.shape[1]
        cdef Gains gains
        cdef float weight
        for k in range(n):
            gains = listed[k]
            weight = self.weights[gains.case][term]
            sums[gains.case * stride + gains.kind] += weight * gains.cell.gain

    cdef inline void add_sparse(self, int term, const Gains* listed, Py_ssize_t n) noexcept nogil:
        cdef Py_ssize_t k, at, lane
        cdef const SparseGains* some
        cdef Gains gains
        cdef float* row
        cdef float weight
        for k in range(n):
            gains = listed[k]
            some = <const SparseGains*>&self.trees.pool[gains.cell.number]
            row = &self.sums[gains.case, 0]
            weight = self.weights[gains.case][term]
            for at in range(DENSE - gains.kind):
                for lane in range(LANES):
                    row[some[at].labels[lane]] += weight * some[at].gains[lane]

    cdef inline void add_dense(self, int term, const Gains* listed, Py_ssize_t n) noexcept nogil:
        cdef CandidateLanes* lanes = self.lanes
        cdef Py_ssize_t k, at, lane
        cdef const Cell* cells
        cdef Gains gains
        cdef float weight
        cdef float found[LANES]
        for k in range(n):
            gains = listed[k]
            cells, weight = &self.trees.pool[gains.cell.number], self.weights[gains.case][term]
            for at in range(self.first_lanes[gains.case], self.first_lanes[gains.case + 1]):
                for lane in range(LANES):
                    found[lane] = cells[lanes[at].labels[lane]].gain
                for lane in range(LANES):
                    lanes[at].sums[lane] += weight * found[lane]


cdef inline int n_abreast(int n_cases) noexcept nogil:
    """Return how many trees a block goes down side by side."""
    return max(ABREAST // max(n_cases, 1), 1)


cdef inline void keep_matches(Descent* walk, const Level* level) noexcept nogil:
    """Look in the slots that were asked for, and drop the cases whose value is not there."""
    cdef Py_ssize_t k, n_left = 0, size = level.slot_size
    cdef int shift = level.kind_bits
    cdef uint32_t value, passed = PASSED >> shift, too_high = (<uint32_t>VALUE >> shift) - 1
    cdef Visit* live = walk.live
    cdef Visit visit
    for k in range(walk.n_live):
        visit = live[k]
        value = min(visit.value, too_high)
        while (visit.slot.tag >> shift) ^ value > passed:  # another's, and the search goes on
            visit.slot = <const Slot*>(<const char*>visit.slot + size)
        live[n_left] = visit
        n_left += (visit.slot.tag & VALUE) >> shift == value
    walk.n_live = n_left

"""Scoring with a forest whose counts no longer change.

A level's term is log(carry) for the classes that its node lacks. That is the same for all of them,
and the softmax ignores it. What remains is a gain for each class that the node has,

    log(1 + count / (smoothing * classes * p_parent)),

which depends on the node alone. Freezing stores the gains with the arcs, and scoring is then one
look-up per level. Until then they are worked out on the way down, to the very same bits.
"""

import numpy as np

from libc.stdint cimport int32_t

from .forest cimport Scorer, fast_log
from .table cimport KeyTable, Slot, Table, arc, bit_of, home, prefetch, probe
from .tree cimport Count, CountTree, Node, count_of, prior_of, step_counted
from .walk cimport BLOCK, Walk, start_walk, step_block

cdef enum:
    MAX_CLASSES = 32000
    FEW_CLASSES = 48  # up to here it is quicker to add all gains than to pick the candidates'
    DENSE_FROM = 8  # a node with more than an eighth of the classes lists them all
    AHEAD = 8

# A frozen arc's `kind` is its node's one class, and its `value` the bits of that class's gain.
# Otherwise `value` is a place in the pool. `kind` is then minus the number of (class, gain) pairs
# that stand there, or DENSE if a gain for every class does.
cdef enum:
    DENSE = -32767


cdef union Cell:
    float gain
    int32_t number


cdef inline float gain_of(float count, float unseen, float p_parent) noexcept nogil:
    return fast_log(1 + count / (unseen * p_parent))


cdef inline float smoothed(float count, float total, float unseen, float p_parent) noexcept nogil:
    return (count + unseen * p_parent) / (total + unseen)


cdef class FrozenScorer(Scorer):
    cdef list tables  # the frozen arcs of each tree
    cdef Py_ssize_t[::1] table_addresses
    cdef float[::1] pool_memory
    cdef Cell* pool
    cdef Py_ssize_t filled
    cdef int n_classes  # 0 until it is frozen
    cdef float[::1] sums  # for each case of the block and each class

    def freeze(self, int n_classes):
        if self.n_classes >= n_classes:
            return
        if n_classes > MAX_CLASSES:
            raise ValueError(f"A forest takes at most {MAX_CLASSES:,} labels.")
        n_classes += -n_classes & 3  # whole vectors
        exports = [tree.export()[:3] for tree in self.trees]
        sizes = np.concatenate([sizes for _, _, sizes in exports])
        lengths = np.where(DENSE_FROM * sizes > n_classes, n_classes, 2 * sizes)
        self.pool_memory = np.zeros(lengths[sizes > 1].sum() + 1, np.float32)
        self.pool, self.filled = <Cell*>&self.pool_memory[0], 0
        self.sums = np.zeros(BLOCK * n_classes, np.float32)
        self.tables = [
            self.freeze_tree(tree, parents, values, n_classes)
            for tree, (parents, values, _) in zip(self.trees, exports)
        ]
        self.table_addresses = np.array([id(table) for table in self.tables], np.intp)
        self.n_classes = n_classes

    def freeze_tree(
        self, CountTree tree, const int32_t[::1] parents, const int32_t[::1] values, int n_classes
    ):
        cdef KeyTable arcs = KeyTable()
        cdef float[::1] p = np.empty(tree.n_counts, np.float32)  # each count's smoothed estimate
        cdef int32_t[::1] places = np.zeros(tree.n_nodes, np.int32)  # each node's frozen number
        cdef CountTree first = self.trees[0]
        cdef Py_ssize_t number, ahead, at
        cdef Node node, above
        cdef Count count
        cdef Slot* new
        cdef Cell cell
        cdef float unseen, p_parent
        cdef int32_t parent
        with nogil:
            arcs.reserve(tree.n_nodes)
            arcs.c.frozen = True
            for number in range(1, tree.n_nodes):
                ahead = min(number + AHEAD, tree.n_nodes - 1)
                prefetch(home(&arcs.c, arc(places[parents[ahead]], values[ahead])))
                parent = parents[number]
                node, above = tree.nodes[number], tree.nodes[parent]
                new = probe(&arcs.c, arc(places[parent], values[number]))
                new[0] = Slot(arc(places[parent], values[number]), self.filled, 0, -node.n_classes)
                places[number] = new - arcs.c.slots + 1
                if parent:
                    arcs.c.slots[places[parent] - 1].filter |= bit_of(values[number])
                if node.n_classes > 1 and DENSE_FROM * node.n_classes > n_classes:
                    new.kind = DENSE
                    self.filled += n_classes
                unseen = self.smoothing * node.n_classes
                for at in range(node.start, node.start + node.mask + 1):
                    count = tree.counts[at]
                    if count.count <= 0:
                        continue
                    if parent:
                        p_parent = p[above.start + (count.label & above.mask)]
                    else:
                        p_parent = prior_of(&first.counts[first.nodes.start], first.nodes, count.label)
                    p[at] = smoothed(count.count, node.total, unseen, p_parent)
                    cell.gain = gain_of(count.count, unseen, p_parent)
                    if node.n_classes == 1:  # no gain is negative, so its bits mark a slot in use
                        new.kind, new.value = count.label, cell.number & 0x7FFFFFFF
                    elif new.kind == DENSE:
                        self.pool[new.value + count.label] = cell
                    else:
                        self.pool[self.filled].number, self.pool[self.filled + 1] = count.label, cell
                        self.filled += 2
        return arcs

    cdef void score_block(self) noexcept nogil:
        if self.n_classes:
            self.look_up_gains()
        else:
            self.work_out_gains()
        self.emit(1, &self.prior[0], NULL, 0)
        self.emit(0, &self.earlier[0], NULL, 0)

    cdef void work_out_gains(self) noexcept nogil:
        """Sum each candidate's weighted gains in `score`, from the trees' counts."""
        cdef Walk* walk = &self.walk
        cdef void* tree
        cdef const Node* node
        cdef float count, unseen
        cdef int t, level, i, j, k, term = 2
        for t in range(self.n_trees):
            tree = self.pointers[t]
            start_walk(walk, self.n_cases)
            for j in range(self.n_candidates):
                self.p[j] = self.prior[j]
            for level in range((<CountTree>tree).depth):
                step_counted(<CountTree>tree, walk, self.cases, self.n_features, level)
                for k in range(walk.n_live):
                    i = walk.live[k]
                    node = &(<CountTree>tree).nodes[walk.at[i].node]
                    unseen = self.smoothing * node.n_classes
                    for j in range(self.first[i], self.first[i + 1]):
                        count = count_of(&(<CountTree>tree).counts[node.start], node.mask, self.label[j])
                        if count > 0:
                            self.score[j] += self.weights[i][term] * gain_of(count, unseen, self.p[j])
                            self.p[j] = smoothed(count, node.total, unseen, self.p[j])
                term += 1

    cdef void look_up_gains(self) noexcept nogil:
        """Sum each candidate's weighted gains in `score`, from the frozen arcs."""
        cdef Walk* walk = &self.walk
        cdef const Table* arcs
        cdef const int32_t* order
        cdef float* adds = &self.p[0]
        cdef int t, level, j, term = 2
        # Only the candidates' sums are read. Of those that share a class, one adds to its sum.
        for j in range(self.n_candidates):
            self.sums[self.owner[j] * self.n_classes + self.label[j]] = 1
        for j in range(self.n_candidates):
            adds[j] = self.sums[self.owner[j] * self.n_classes + self.label[j]]
            self.sums[self.owner[j] * self.n_classes + self.label[j]] = 0
        for t in range(self.n_trees):
            arcs = &(<KeyTable><void*>self.table_addresses[t]).c
            order = &(<CountTree>self.pointers[t]).order[0]
            start_walk(walk, self.n_cases)
            for level in range((<CountTree>self.pointers[t]).depth):
                step_block(arcs, walk, self.cases + order[level], self.n_features)
                self.add_level(term, adds)
                term += 1
        for j in range(self.n_candidates):
            self.score[j] = self.sums[self.owner[j] * self.n_classes + self.label[j]]

    cdef void add_level(self, int term, const float* adds) noexcept nogil:
        """Add the gains of the nodes that the walk has just reached."""
        cdef int32_t pooled[BLOCK]
        cdef const Slot* slot
        cdef const Cell* cells
        cdef Cell cell
        cdef const int32_t* label = &self.label[0]
        cdef float* sums = &self.sums[0]
        cdef float* row
        cdef float weight
        cdef Py_ssize_t c, i, j, k, n_pooled = 0, n_classes = self.n_classes
        for k in range(self.walk.n_live):
            i = self.walk.live[k]
            slot = self.walk.taken[i]
            if slot.kind >= 0:
                cell.number = slot.value
                sums[i * n_classes + slot.kind] += self.weights[i][term] * cell.gain
            else:
                prefetch(&self.pool[slot.value])
                pooled[n_pooled] = i
                n_pooled += 1
        for k in range(n_pooled):
            i = pooled[k]
            slot, row, weight = self.walk.taken[i], &sums[i * n_classes], self.weights[i][term]
            cells = &self.pool[slot.value]
            if slot.kind != DENSE:
                for c in range(-slot.kind):
                    row[cells[2 * c].number] += weight * cells[2 * c + 1].gain
            elif n_classes <= FEW_CLASSES:
                for c in range(n_classes):
                    row[c] += weight * (<const float*>cells)[c]
            else:
                for j in range(self.first[i], self.first[i + 1]):
                    row[label[j]] += adds[j] * weight * cells[label[j]].gain

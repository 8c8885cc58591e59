"""A forest with its weights multiplied in, for as long as neither they nor its cases change.

A level's term is log(carry) for the classes that its node lacks. That is the same for all of them,
and the softmax ignores it. What remains is a gain for each class that the node has,

    weight * log(1 + count / (smoothing * classes * p_parent)),

which depends on the node alone. Scoring is then one look-up per level, and a sum.
"""

import numpy as np

from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t

from .forest cimport BLOCK, Scorer, fast_log
from .table cimport arc, prefetch
from .tree cimport Count, CountTree, Node, count_of

cdef enum:
    MAX_CLASSES = 32000
    FREE = -32768
    DENSE = -32767
    FEW_CLASSES = 48  # up to here it is quicker to add all gains than to pick the candidates'
    DENSE_FROM = 8  # a node with more than an eighth of the classes lists them all


cdef union Payload:
    float gain
    int32_t start


cdef struct Arc:
    # A node is known by its arc's place in the table, and tree t's root by -1 - t.
    int32_t parent
    int32_t value
    uint16_t filter  # a bit for each value on an arc from here
    # The node's one class, with its gain. Or minus the number of (class, gain) pairs from `start`
    # in the pool, or DENSE if a gain for every class stands there.
    short kind
    Payload payload


cdef class FrozenScorer(Scorer):
    cdef int32_t[:, ::1] memory
    cdef Arc* table
    cdef uint32_t size
    cdef Payload* pool
    cdef float[::1] pool_memory, biases, sums
    cdef Py_ssize_t filled
    cdef int n_classes

    def __init__(self, trees, float smoothing, const float[::1] weights):
        Scorer.__init__(self, trees, smoothing)
        cdef CountTree tree = self.trees[0]
        cdef Node root = tree.nodes[0]
        cdef int label, term = 2
        cdef uint32_t at
        exports = [other.export() for other in self.trees]
        self.n_classes = (max([export[3].max() for export in exports]) // 4 + 1) * 4
        if self.n_classes > MAX_CLASSES:
            raise ValueError(f"A forest takes at most {MAX_CLASSES:,} labels.")
        sizes = np.concatenate([export[2] for export in exports])
        lengths = np.where(DENSE_FROM * sizes > self.n_classes, self.n_classes, 2 * sizes)
        self.pool_memory = np.zeros(lengths[sizes > 1].sum() + 1, np.float32)
        self.size = 2 * len(sizes)
        self.memory = np.empty((self.size + 4, 4), np.int32)
        self.pool = <Payload*>&self.pool_memory[0]
        self.table = <Arc*>((<size_t>&self.memory[0, 0] + 63) // 64 * 64)
        for at in range(self.size):
            self.table[at].kind = FREE
        self.biases = np.empty(self.n_classes, np.float32)
        self.sums = np.zeros(BLOCK * self.n_classes, np.float32)
        priors = np.empty(self.n_classes, np.float32)
        for label in range(self.n_classes):
            priors[label] = (count_of(&tree.counts[root.start], root.mask, label) + 1) / (root.total + 1)
            self.biases[label] = weights[1] * fast_log(priors[label])
        for number, (tree, export) in enumerate(zip(self.trees, exports)):
            self.freeze(-1 - number, tree, export[0], export[1], priors, weights[term:])
            term += tree.depth

    cdef inline Arc* home(self, int32_t parent, int32_t value) noexcept nogil:
        cdef uint64_t mixed = arc(parent, value) * 0x9E3779B97F4A7C15ULL
        return &self.table[(mixed >> 32) * self.size >> 32]

    cdef inline Arc* find(self, Arc* found, int32_t parent, int32_t value) noexcept nogil:
        """The arc, or the free slot where it belongs, looking from its home on."""
        while found.kind != FREE and (found.parent != parent or found.value != value):
            found = found + 1 if found + 1 < self.table + self.size else self.table
        return found

    def freeze(
        self,
        int32_t root,
        CountTree tree,
        const int32_t[::1] parents,
        const int32_t[::1] values,
        const float[::1] priors,
        const float[::1] weights,
    ):
        cdef float[::1] p = np.ones(tree.n_counts, np.float32)  # each count's smoothed estimate
        cdef int32_t[::1] places = np.full(tree.n_nodes, root, np.int32)
        cdef int32_t[::1] depths = np.zeros(tree.n_nodes, np.int32)
        cdef Py_ssize_t number, at
        cdef Node node, above
        cdef Count count
        cdef Arc* new
        cdef float unseen, p_parent, gain
        cdef int32_t parent
        with nogil:
            for number in range(1, tree.n_nodes):
                parent = parents[number]
                node, above, depths[number] = tree.nodes[number], tree.nodes[parent], depths[parent] + 1
                new = self.find(self.home(places[parent], values[number]), places[parent], values[number])
                new.parent, new.value, new.filter = places[parent], values[number], 0
                places[number] = new - self.table
                if parent:
                    self.table[new.parent].filter |= 1 << (new.value & 15)
                new.kind, new.payload.start = -node.n_classes, self.filled
                if node.n_classes > 1 and DENSE_FROM * node.n_classes > self.n_classes:
                    new.kind = DENSE
                    self.filled += self.n_classes
                unseen = self.smoothing * node.n_classes
                for at in range(node.start, node.start + node.mask + 1):
                    count = tree.counts[at]
                    if count.count <= 0:
                        continue
                    p_parent = p[above.start + (count.label & above.mask)] if parent else priors[count.label]
                    p[at] = (count.count + unseen * p_parent) / (node.total + unseen)
                    gain = weights[depths[parent]] * fast_log(1 + count.count / (unseen * p_parent))
                    if node.n_classes == 1:
                        new.kind, new.payload.gain = count.label, gain
                    elif new.kind == DENSE:
                        self.pool[new.payload.start + count.label].gain = gain
                    else:
                        self.pool[self.filled].start, self.pool[self.filled + 1].gain = count.label, gain
                        self.filled += 2

    cdef void score_block(
        self, const int32_t* cases, Py_ssize_t n_features, const float* weights
    ) noexcept nogil:
        cdef int32_t nodes[BLOCK]
        cdef int32_t live[BLOCK]
        cdef int32_t mixed[BLOCK]
        cdef Arc* found[BLOCK]
        cdef const int32_t* values
        cdef const int32_t* order
        cdef const Payload* gains
        cdef Arc* here
        cdef float* sums = &self.sums[0]
        cdef float* row
        cdef Py_ssize_t c, i, j, k, n_live, n_left, n_mixed, n_classes = self.n_classes
        cdef int t, level, depth
        cdef const int32_t* label = &self.label[0]
        cdef bint few = n_classes <= FEW_CLASSES
        # Only the candidates' sums are read.
        for j in range(self.n_candidates):
            if label[j] < n_classes:
                sums[self.owner[j] * n_classes + label[j]] = 0
        for t in range(self.n_trees):
            order, depth = &(<CountTree>self.pointers[t]).order[0], (<CountTree>self.pointers[t]).depth
            n_live = self.n_cases
            for i in range(n_live):
                nodes[i], live[i] = -1 - t, i
            for level in range(depth):
                values = cases + order[level]
                for k in range(n_live):
                    i = live[k]
                    found[i] = self.home(nodes[i], values[i * n_features])
                    prefetch(found[i])
                n_left = n_mixed = 0
                for k in range(n_live):
                    i = live[k]
                    here = found[i] = self.find(found[i], nodes[i], values[i * n_features])
                    if here.kind == FREE:
                        continue
                    if here.kind >= 0:
                        sums[i * n_classes + here.kind] += here.payload.gain
                    else:
                        prefetch(&self.pool[here.payload.start])
                        mixed[n_mixed] = i
                        n_mixed += 1
                    if level + 1 < depth:
                        nodes[i], live[n_left] = here - self.table, i
                        n_left += here.filter >> (cases[i * n_features + order[level + 1]] & 15) & 1
                n_live = n_left
                for k in range(n_mixed):
                    here, row = found[mixed[k]], &sums[mixed[k] * n_classes]
                    gains = &self.pool[here.payload.start]
                    if here.kind == DENSE and few:
                        for c in range(n_classes):
                            row[c] += (<const float*>gains)[c]
                    elif here.kind == DENSE:
                        for j in range(self.first[mixed[k]], self.first[mixed[k] + 1]):
                            if label[j] < n_classes:
                                row[label[j]] += gains[label[j]].gain
                    else:
                        for c in range(-here.kind):
                            row[gains[2 * c].start] += gains[2 * c + 1].gain
        for j in range(self.n_candidates):
            c = self.label[j]
            self.score[j] = weights[0] * fast_log(self.p[j]) + (
                self.biases[c] + sums[self.owner[j] * n_classes + c] if c < n_classes else 0
            )

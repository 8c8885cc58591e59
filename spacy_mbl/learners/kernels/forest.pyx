"""Score each case's candidate classes with many IGTrees.

Cases go through in blocks, one tree and one level at a time. The look-ups of a level do not wait
for each other, and the arithmetic runs over flat arrays with no branches.
"""

import numpy as np

from libc.math cimport expf
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memset

from .classifier cimport clear, rank
from .table cimport prefetch
from .tree cimport Count, CountTree, Node, count_of, prior_of, step_counted
from .walk cimport BLOCK, Walk, descend, start_walk


cdef enum:
    SPARE = 16
    RUN = 32  # classes, which are passed over together if none is likely

cdef float NEGLIGIBLE = 1e-4  # no class is proposed for less probability than this
cdef float TINY = 1e-30  # keeps a probability a normal number at any depth


cdef struct Smoothing:
    # Witten-Bell smoothing at one node: p = count * scale + p_parent * carry
    const Count* counts
    uint32_t mask
    float scale
    float carry


cdef inline Smoothing smoothing_at(CountTree tree, int32_t number, float smoothing) noexcept nogil:
    cdef Smoothing here
    cdef const Node* node = &tree.nodes[number]
    cdef float unseen = smoothing * node.n_classes
    here.counts, here.mask = &tree.counts[node.start], node.mask
    if node.n_classes == 0:  # all of its cases are held out
        here.scale, here.carry = 0, 1
    else:
        here.scale = 1 / (node.total + unseen)
        here.carry = unseen * here.scale
    return here


cdef inline float spread(Smoothing here, float share, float* mixture) noexcept nogil:
    """Add a share of one node's counts to a distribution. Return what it leaves to its parent."""
    cdef int32_t at, label
    for at in range(<int32_t>here.mask + 1):
        label = here.counts[at].label
        # Free slots add 0 to spare places. If they shared one, each would wait for the last.
        mixture[label - ((label >> 31) & at & (SPARE - 1))] += (
            share * here.scale * here.counts[at].count
        )
    return share * here.carry


cdef inline bint any_above(const float* run, float floor) noexcept nogil:
    cdef int k, n_above = 0
    for k in range(RUN):
        n_above += run[k] > floor
    return n_above


cdef class Scorer:
    def __init__(self, trees, float smoothing):
        cdef CountTree tree
        self.trees, self.n_trees, self.smoothing = tuple(trees), len(trees), smoothing
        self.classes = None
        self.addresses = np.array([id(tree) for tree in self.trees], np.intp)
        self.pointers = <void**>&self.addresses[0]
        self.n_terms = 2 + sum([tree.depth for tree in self.trees])

    cdef int make_room(self, int width) except -1:
        if self.width < width:
            self.width = width
            self.label, self.owner = np.empty((2, BLOCK * width), np.int32)
            floats = np.empty((5, BLOCK * width), np.float32)
            self.earlier, self.prior, self.p, self.ratio, self.score = floats
        return 0

    cdef void gather(
        self,
        const int32_t[:, ::1] cases,
        const int32_t[:, ::1] labels,
        const float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        Py_ssize_t start,
        float cutoff,
    ) noexcept nogil:
        """Start a block: each case's best class, and the others that reach the cutoff."""
        cdef const Node* root = &(<CountTree>self.pointers[0]).nodes[0]
        cdef const Count* counts = &(<CountTree>self.pointers[0]).counts[root.start]
        cdef int i, k, j = 0
        cdef Py_ssize_t at
        self.cases, self.n_features = &cases[start, 0], cases.shape[1]
        self.n_cases = min(BLOCK, positions.shape[0] - start)
        for i in range(self.n_cases):
            at, self.first[i] = positions[start + i], j
            for k in range(labels.shape[1]):
                if k and not probs[at, k] >= cutoff:
                    break
                self.label[j], self.owner[j], self.earlier[j] = labels[at, k], i, probs[at, k]
                j += 1
        self.first[self.n_cases] = self.n_candidates = j
        for j in range(self.n_candidates):
            if self.classes is not None:
                self.label[j] = self.classes[self.label[j]]
            self.prior[j] = prior_of(counts, root, self.label[j])
            self.score[j] = 0

    cdef void emit(
        self, int term, const float* ratio, float* terms, Py_ssize_t stride
    ) noexcept nogil:
        """Write a term out or, if `terms` is NULL, weigh it and add it to the scores."""
        cdef int j, n = self.n_candidates
        cdef float* logs = &self.ratio[0] if terms == NULL else terms + term * stride
        cdef float* score = &self.score[0]
        cdef const int32_t* owner = &self.owner[0]
        for j in range(n):
            logs[j] = fast_log(ratio[j])
        for j in range(n if terms == NULL else 0):
            score[j] += self.weights[owner[j]][term] * logs[j]

    cdef void emit_terms(self, float* terms, Py_ssize_t stride) noexcept nogil:
        """Emit the block's terms: log earlier probability, log prior, log ratio at each level."""
        cdef Smoothing at[BLOCK]
        cdef Smoothing here, unmatched
        cdef Walk* walk = &self.walk
        cdef const int32_t* label = &self.label[0]
        cdef const int32_t* owner = &self.owner[0]
        cdef float* p = &self.p[0]
        cdef float* ratio = &self.ratio[0]
        cdef int t, level, i, j, k, term = 2, n = self.n_candidates
        cdef void* tree = self.pointers[0]

        unmatched = smoothing_at(<CountTree>tree, 0, self.smoothing)
        unmatched.scale, unmatched.carry = 0, 1
        self.emit(0, &self.earlier[0], terms, stride)
        self.emit(1, &self.prior[0], terms, stride)
        for t in range(self.n_trees):
            tree = self.pointers[t]
            start_walk(walk, self.n_cases)
            for j in range(n):
                p[j] = self.prior[j]
            for level in range((<CountTree>tree).depth):
                for k in range(walk.n_live):
                    at[walk.live[k]] = unmatched
                step_counted(<CountTree>tree, walk, self.cases, self.n_features, level)
                for k in range(walk.n_live):
                    i = walk.live[k]
                    at[i] = smoothing_at(<CountTree>tree, walk.at[i].node, self.smoothing)
                    prefetch(&at[i].counts[label[self.first[i]] & at[i].mask])
                for j in range(n):
                    here = at[owner[j]]
                    ratio[j] = count_of(here.counts, here.mask, label[j]) * here.scale
                    ratio[j] += p[j] * here.carry
                for j in range(n):
                    ratio[j], p[j] = (ratio[j] + TINY) / p[j], ratio[j] + TINY
                self.emit(term, ratio, terms, stride)
                term += 1

    cdef void score_block(self) noexcept nogil:
        self.emit_terms(NULL, 0)

    def rescore(
        self,
        const int32_t[:, ::1] cases,
        int32_t[:, ::1] labels,
        float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        float cutoff,
        const float[:, ::1] weights,
        const int32_t[::1] groups,
    ):
        cdef Py_ssize_t block, at
        cdef int i, k, size
        cdef float top, total, mass
        cdef float* score
        self.make_room(labels.shape[1])
        with nogil:
            for block in range((positions.shape[0] + BLOCK - 1) // BLOCK):
                self.gather(cases, labels, probs, positions, block * BLOCK, cutoff)
                for i in range(self.n_cases):
                    self.weights[i] = &weights[groups[block * BLOCK + i], 0]
                self.score_block()
                for i in range(self.n_cases):
                    at, score = positions[block * BLOCK + i], &self.score[self.first[i]]
                    size = self.first[i + 1] - self.first[i]
                    top, total, mass = score[0], 0, 0
                    for k in range(1, size):
                        top = max(top, score[k])
                    for k in range(size):
                        score[k] = expf(score[k] - top)
                        total += score[k]
                        mass += probs[at, k]
                    # Candidates under the cutoff keep their probability; the rest share theirs.
                    for k in range(size):
                        probs[at, k] = score[k] * mass / total + TINY
                    for k in range(1, labels.shape[1]):
                        rank(&labels[at, 0], &probs[at, 0], k, labels[at, k], probs[at, k])

    def terms(
        self,
        const int32_t[:, ::1] cases,
        const int32_t[:, ::1] labels,
        const float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        float cutoff,
    ):
        sizes = 1 + (np.asarray(probs)[positions, 1:] >= np.float32(cutoff)).sum(axis=1)
        cdef float[:, ::1] terms = np.empty((self.n_terms, sizes.sum()), np.float32)
        cdef Py_ssize_t block, filled = 0
        self.make_room(labels.shape[1])
        with nogil:
            for block in range((positions.shape[0] + BLOCK - 1) // BLOCK):
                self.gather(cases, labels, probs, positions, block * BLOCK, cutoff)
                self.emit_terms(&terms[0, filled], terms.shape[1])
                filled += self.n_candidates
        return terms.base, sizes

    cdef float mix(
        self, CountTree tree, const int32_t* case, int32_t* path, float share, float* mixture
    ) noexcept nogil:
        """Add a share of a case's smoothed distribution. Return what is left for the root."""
        cdef int level = descend(&tree.arcs.c, case, &tree.order[0], tree.depth, path)
        while level > 0 and share > NEGLIGIBLE:
            share = spread(smoothing_at(tree, path[level], self.smoothing), share, mixture)
            level -= 1
        return share

    def propose(self, const int32_t[:, ::1] cases, int n_trees, int n_classes, int width):
        cdef int32_t[:, ::1] labels = np.empty((cases.shape[0], width), np.int32)
        cdef float[:, ::1] probs = np.empty((cases.shape[0], width), np.float32)
        cdef int32_t[::1] path = np.empty(self.n_terms, np.int32)
        cdef float[::1] padded = np.zeros(SPARE + n_classes + RUN, np.float32)
        cdef float* mixture = &padded[SPARE]
        cdef CountTree first = self.trees[0]
        cdef Py_ssize_t i
        cdef int t, k, run
        cdef int32_t label
        cdef float total, share, left, floor
        n_trees = min(n_trees, self.n_trees)
        with nogil:
            for i in range(cases.shape[0]):
                share = self.mix(first, &cases[i, 0], &path[0], 1, mixture)
                left = share if n_trees == 1 else 0
                for t in range(1, n_trees):
                    left += self.mix(
                        <CountTree>self.pointers[t],
                        &cases[i, 0],
                        &path[0],
                        share / (n_trees - 1),
                        mixture,
                    )
                if left > NEGLIGIBLE:
                    spread(smoothing_at(first, 0, self.smoothing), left, mixture)
                clear(&labels[i, 0], &probs[i, 0], 0, width)
                k, floor = 0, NEGLIGIBLE
                for run in range((n_classes + RUN - 1) // RUN):
                    if not any_above(mixture + run * RUN, floor):
                        continue
                    for label in range(run * RUN, (run + 1) * RUN):
                        if mixture[label] > floor:
                            rank(&labels[i, 0], &probs[i, 0], k, label, mixture[label])
                            k, floor = min(k + 1, width - 1), max(floor, probs[i, width - 1])
                memset(mixture, 0, n_classes * sizeof(float))
                if labels[i, 0] < 0:  # the trees are empty, or every class is negligible
                    labels[i, 0], probs[i, 0] = 0, 1
                total = 0
                for k in range(width):
                    total += probs[i, k]
                for k in range(width):
                    probs[i, k] /= total
        return labels.base, probs.base

"""Score each case's candidate classes by the counts of many IGTrees.

Cases go through in blocks, one tree and one level at a time. The look-ups of a level do not wait
for each other, and the arithmetic runs over flat arrays with no branches.
"""

import numpy as np

from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memset

from spacy_mbl.arrays.kernels.key_table cimport arc, child, prefetch
from spacy_mbl.learners.forest.kernels.gains cimport gain_of, is_dense, smoothed
from spacy_mbl.learners.forest.kernels.scorer cimport TINY
from spacy_mbl.learners.kernels.classifier cimport clear, rank, ranks_of
from spacy_mbl.learners.trees.kernels.count_tree cimport Node, count_of, prior_of, step_counted
from spacy_mbl.learners.trees.kernels.stored_paths cimport StoredTree
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK, start_walk


cdef enum:
    SPARE = 16
    RUN = 32  # classes, which are passed over together if none is likely
    AHEAD = 64  # cases, whose counts are loaded together and are still in the cache when read

cdef float NEGLIGIBLE = 1e-4  # no class is proposed for less probability than this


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


cdef inline float spread(Smoothing here, float share, float* mixture, int n) noexcept nogil:
    """Add a share of a node's counts to a distribution over n classes. Return what is left."""
    cdef int32_t at, label
    if <int32_t>here.mask + 1 >= n:  # each class is in its own place, and the loop is vectorised
        for at in range(n):
            mixture[at] += share * here.scale * here.counts[at].count
        return share * here.carry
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


cdef inline void take_likeliest(
    float* mixture, int n_classes, int32_t* labels, float* probs, int width
) noexcept nogil:
    """Rank the likeliest classes of a distribution, and scale their probabilities to sum to 1."""
    cdef int run, k = 0
    cdef int32_t label
    cdef float floor = NEGLIGIBLE, total = 0
    clear(labels, probs, 0, width)
    for run in range((n_classes + RUN - 1) // RUN):
        if not any_above(mixture + run * RUN, floor):
            continue
        for label in range(run * RUN, (run + 1) * RUN):
            if mixture[label] > floor:
                rank(labels, probs, k, label, mixture[label])
                k, floor = min(k + 1, width - 1), max(floor, probs[width - 1])
    if labels[0] < 0:  # the trees are empty, or every class is negligible
        labels[0], probs[0] = 0, 1
    for k in range(width):
        total += probs[k]
    for k in range(width):
        probs[k] /= total


cdef class CountScorer(Scorer):
    def __init__(self, trees, float smoothing, bint is_fixed=False):
        self.lists = KeyTable() if is_fixed else None
        self.stored = [tree for tree in trees if isinstance(tree, StoredTree)] or None
        self.trees = tuple(
            [tree.reached if isinstance(tree, StoredTree) else tree for tree in trees]
        )
        self.n_trees, self.smoothing = len(trees), smoothing
        self.n_terms = 2 + sum([tree.depth for tree in self.trees])
        self.pointers = <void**>self.buffers.reserve(NULL, self.n_trees, sizeof(void*))
        for number, tree in enumerate(self.trees):
            self.pointers[number] = <void*><CountTree?>tree

    cdef int make_room(self, const Block* block, int width) except -1 nogil:
        if self.stored is not None:
            with gil:
                unpack_paths(self.stored, block)
        return Scorer.make_room(self, block, width)

    cdef void find_priors(self) noexcept nogil:
        cdef const Node* root = &(<CountTree>self.pointers[0]).nodes[0]
        cdef const Count* counts = &(<CountTree>self.pointers[0]).counts[root.start]
        cdef int j
        for j in range(self.n_candidates):
            self.prior[j] = prior_of(counts, root, self.label[j])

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
        self.find_priors()
        self.emit(0, &self.earlier[0], terms)
        self.emit(1, &self.prior[0], terms + stride)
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
                self.emit(term, ratio, terms + term * stride)
                term += 1

    cdef void score_block(self) noexcept nogil:
        self.emit_terms(NULL, 0)

    def terms(self, const int32_t[:, ::1] cases, ranking, const Py_ssize_t[::1] positions):
        sizes = 1 + (ranking.probs[positions, 1:] >= np.float32(self.cutoff)).sum(axis=1)
        cdef float[:, ::1] terms = np.empty((self.n_terms, sizes.sum()), np.float32)
        cdef Py_ssize_t start = 0, filled = 0, n = positions.shape[0]
        cdef Ranks ranks = ranks_of(ranking)
        cdef Block block
        with nogil:
            while start < n:
                block = Block(&cases[start, 0], cases.shape[1], &positions[start], NULL, BLOCK)
                block.size = min(BLOCK, n - start)
                self.gather(&block, &ranks)
                self.emit_terms(&terms[0, filled], terms.shape[1])
                start, filled = start + BLOCK, filled + self.n_candidates
        return terms.base, sizes

    cdef const Count* list_of(self, int tree, int32_t number) except NULL nogil:
        cdef const Node* node = &(<CountTree>self.pointers[tree]).nodes[number]
        cdef const Count* counts = &(<CountTree>self.pointers[tree]).counts[node.start]
        cdef int32_t at, place = child(&self.lists.c, tree, number)
        if place < 0:
            place = self.n_listed
            self.listed = <Count*>self.buffers.reserve(
                self.listed, place + node.n_classes + 1, sizeof(Count)
            )
            for at in range(<int32_t>node.mask + 1):
                self.listed[self.n_listed] = counts[at]
                self.n_listed += counts[at].count > 0
            self.lists.put(arc(tree, number), place)
        return self.listed + place

    cdef void find_paths(self, const int32_t* cases, Py_ssize_t n_features, int n) noexcept nogil:
        """Take some cases down the trees together, and start to load their nodes' counts."""
        cdef Walk* walk = &self.walk
        cdef const Node* node
        cdef void* tree
        cdef int t, level, i, k, term = 0
        memset(self.paths, 0, n * self.n_terms * sizeof(int32_t))
        for t in range(self.n_trees):
            tree = self.pointers[t]
            start_walk(walk, n)
            for level in range((<CountTree>tree).depth):
                step_counted(<CountTree>tree, walk, cases, n_features, level)
                for k in range(walk.n_live):
                    self.paths[walk.live[k] * self.n_terms + term] = walk.at[walk.live[k]].node
                term += 1
        term = 0
        for t in range(self.n_trees):
            tree = self.pointers[t]
            for level in range((<CountTree>tree).depth):
                for i in range(n):
                    node = &(<CountTree>tree).nodes[self.paths[i * self.n_terms + term]]
                    prefetch(&(<CountTree>tree).counts[node.start])
                    prefetch(&(<CountTree>tree).counts[node.start + node.mask])
                term += 1

    cdef float mix(self, int number, const int32_t* path, float share, int n) except -1 nogil:
        """Add a share of the smoothed distribution at a path's end. Return what is left for the
        root."""
        cdef void* tree = self.pointers[number]
        cdef int size, level = (<CountTree>tree).depth - 1
        cdef Smoothing here
        while level >= 0 and not path[level]:
            level -= 1
        while level >= 0 and share > NEGLIGIBLE:
            here = smoothing_at(<CountTree>tree, path[level], self.smoothing)
            size = (<CountTree>tree).nodes[path[level]].n_classes
            if self.lists is not None and here.mask > SPARE + 3 * <uint32_t>size > SPARE:
                here.counts, here.mask = self.list_of(number, path[level]), size - 1
            share = spread(here, share, self.mixture + SPARE, n)
            level -= 1
        return share

    cdef int mix_trees(self, const int32_t* paths, int n_classes) except -1 nogil:
        """Fill the mixture by the first tree, which backs off to the mean of the others."""
        cdef void* first = self.pointers[0]
        cdef float share, left
        cdef int t
        memset(self.mixture, 0, (SPARE + n_classes + RUN) * sizeof(float))
        share = self.mix(0, paths, 1, n_classes)
        left = share if self.n_trees == 1 else 0
        for t in range(1, self.n_trees):
            paths += (<CountTree>self.pointers[t - 1]).depth
            left += self.mix(t, paths, share / (self.n_trees - 1), n_classes)
        if left > NEGLIGIBLE:
            spread(
                smoothing_at(<CountTree>first, 0, self.smoothing),
                left,
                self.mixture + SPARE,
                n_classes,
            )
        return 0

    cdef int propose_block(self, const Block* block, Ranks* ranks, int n_classes) except -1 nogil:
        cdef Py_ssize_t i, row, size = SPARE + n_classes + RUN, stride = block.n_features
        self.make_room(block, 0)
        self.mixture = <float*>self.buffers.reserve(self.mixture, size, sizeof(float))
        self.paths = <int32_t*>self.buffers.reserve(
            self.paths, AHEAD * self.n_terms, sizeof(int32_t)
        )
        for i in range(block.size):
            if i % AHEAD == 0:
                self.find_paths(block.cases + i * stride, stride, min(AHEAD, block.size - i))
            self.mix_trees(self.paths + i % AHEAD * self.n_terms, n_classes)
            row = block.positions[i] * ranks.width
            take_likeliest(
                self.mixture + SPARE, n_classes, ranks.labels + row, ranks.probs + row, ranks.width
            )
        return 0

    def propose(self, const int32_t[:, ::1] cases, int n_classes, int width):
        cdef Py_ssize_t start = 0, n = cases.shape[0]
        cdef Py_ssize_t[::1] positions = np.arange(n, dtype=np.intp)
        ranking = np.empty((n, width), np.int32), np.empty((n, width), np.float32)
        cdef Ranks ranks = ranks_of(ranking)
        cdef Block block
        with nogil:
            while start < n:
                block = Block(&cases[start, 0], cases.shape[1], &positions[start], NULL, BLOCK)
                block.size = min(BLOCK, n - start)
                self.propose_block(&block, &ranks, n_classes)
                start += BLOCK
        return ranking


cdef int unpack_paths(list trees, const Block* block) except -1:
    cdef StoredTree tree
    cdef Py_ssize_t i
    for tree in trees:
        for i in range(block.size):
            tree.reach(block.cases + i * block.n_features)
    return 0


cdef class GainScorer(CountScorer):
    cdef int n_classes

    def __init__(self, trees, float smoothing, int n_classes):
        super().__init__(trees, smoothing)
        self.n_classes = n_classes

    cdef void score_block(self) noexcept nogil:
        """Score a block of cases. The gains of dense nodes and of others are summed apart, as the
        frozen trees do."""
        cdef Walk* walk = &self.walk
        cdef void* tree
        cdef int t, level, j, k, term = 2
        self.find_priors()
        memset(&self.ratio[0], 0, self.n_candidates * sizeof(float))
        for t in range(self.n_trees):
            tree = self.pointers[t]
            start_walk(walk, self.n_cases)
            for j in range(self.n_candidates):
                self.p[j] = self.prior[j]
            for level in range((<CountTree>tree).depth):
                step_counted(<CountTree>tree, walk, self.cases, self.n_features, level)
                for k in range(walk.n_live):
                    self.add_gains(<CountTree>tree, walk.live[k], term)
                term += 1
        for j in range(self.n_candidates):
            self.score[j] += self.ratio[j]
        self.emit(1, &self.prior[0], NULL)
        self.emit(0, &self.earlier[0], NULL)

    cdef void add_gains(self, CountTree tree, int case, int term) noexcept nogil:
        cdef const Node* node = &tree.nodes[self.walk.at[case].node]
        cdef float* sums = &self.ratio[0]
        cdef float count, unseen = self.smoothing * node.n_classes
        cdef int j
        if is_dense(node.n_classes, self.n_classes):
            sums = &self.score[0]
        for j in range(self.first[case], self.first[case + 1]):
            count = count_of(&tree.counts[node.start], node.mask, self.label[j])
            if count > 0:
                sums[j] += self.weights[case][term] * gain_of(count, unseen, self.p[j])
                self.p[j] = smoothed(count, node.total, unseen, self.p[j])

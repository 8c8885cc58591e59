"""N-gram models as automata.

A node of an n-gram tree is a context, and its parent the context that is one symbol shorter. As a
state it has an arc for each symbol that followed it, with the whole score and the next context.
So a symbol costs one or two look-ups, whatever the order.
"""

import numpy as np

cimport cython
from libc.math cimport logf
from libc.stdint cimport int32_t, uint32_t

from spacy_mbl.arrays.kernels.key_table cimport child, prefetch
from spacy_mbl.learners.trees.kernels.count_tree cimport CountTree

cdef enum:
    PAD = 0  # as in symbols.py
    FIRST = 2
    FEW_ARCS = 4  # a state with no more has no free slots
    MAX_ORDER = 20
    RECENT_BITS = 12
    ABREAST = 128


cdef struct Step:
    int32_t state, item, next
    float score


@cython.final
cdef class Automaton:
    def __init__(self, CountTree tree, const float[::1] weights, float smoothing, bint discounted):
        cdef const int32_t[::1] parents, values, sizes, labels
        cdef const float[::1] counts
        parents, values, sizes, labels, counts = tree.export()
        self.order = tree.depth + 1
        if weights.shape[0] != self.order or self.order > MAX_ORDER:
            raise ValueError("there must be a weight for each order")
        wanted = np.maximum(sizes, 1) * np.where(np.asarray(sizes) > FEW_ARCS, 1.5, 1)
        slots = 1 << np.ceil(np.log2(wanted)).astype(np.int64)
        if slots.sum() + len(slots) >= 2**31:
            raise MemoryError()
        cdef int32_t[::1] places = np.append(0, slots + 1).cumsum(dtype=np.int32)
        self.memory = np.full((places[parents.shape[0]], 3), -1, np.int32)
        self.pool = <Arc*>&self.memory[0, 0]
        cdef float[::1] own = np.zeros(self.memory.shape[0], np.float32)
        cdef int32_t[::1] depths = np.zeros(parents.shape[0], np.int32)
        self.lay_out(places, parents, sizes, labels, counts, own, depths)
        cdef float[:, ::1] discounts = None
        if discounted:
            discounts = self.count_contexts(places, parents, values, own, depths)
        self.smooth(places, own, depths, weights, smoothing, discounts)
        self.link(tree, places, values)

    cdef lay_out(
        self,
        const int32_t[::1] places,
        const int32_t[::1] parents,
        const int32_t[::1] sizes,
        const int32_t[::1] labels,
        const float[::1] counts,
        float[::1] own,
        int32_t[::1] depths,
    ):
        """Give each node its state and its arcs, with their counts in `own`."""
        cdef Py_ssize_t node, at, filled = 0
        cdef State* state
        cdef Arc* slot
        with nogil:
            for node in range(parents.shape[0]):
                state = <State*>&self.pool[places[node]]
                state.mask = places[node + 1] - places[node] - 2
                if node:
                    state.shorter, depths[node] = places[parents[node]], depths[parents[node]] + 1
                for at in range(filled, filled + sizes[node]):
                    slot = slot_of(self.pool, places[node], labels[at])
                    slot.symbol, own[slot - self.pool] = labels[at], counts[at]
                filled += sizes[node]

    cdef count_contexts(
        self,
        const int32_t[::1] places,
        const int32_t[::1] parents,
        const int32_t[::1] values,
        float[::1] own,
        const int32_t[::1] depths,
    ):
        """Kneser and Ney: count a symbol once for each longer context in which it occurs. Return
        each order's discounts for the counts 1, 2 and more, as Chen and Goodman estimate them."""
        cdef float[:, ::1] n = np.ones((self.order, 5), np.float32)
        cdef Py_ssize_t node, parent, at, above
        with nogil:
            for node in range(1, parents.shape[0]):
                # Nothing comes before a sequence's start, so such a context keeps its counts.
                parent = parents[node]
                if parent and values[node] == PAD and values[parent] == PAD:
                    continue
                for at in range(places[node] + 1, places[node + 1]):
                    if self.pool[at].symbol >= 0:
                        above = slot_of(self.pool, places[parent], self.pool[at].symbol) - self.pool
                        own[above] = min(own[above], 0) - 1
            for node in range(parents.shape[0]):
                for at in range(places[node] + 1, places[node + 1]):
                    own[at] = abs(own[at])
                    if 1 <= own[at] <= 4:
                        n[depths[node], <int>own[at]] += 1
        counts, sizes = np.asarray(n), np.arange(1, 4, dtype=np.float32)
        share = counts[:, 1:2] / (counts[:, 1:2] + 2 * counts[:, 2:3])
        found = sizes - (sizes + 1) * share * counts[:, 2:] / counts[:, 1:4]
        return np.ascontiguousarray(found.clip(0.1 * sizes, 0.95 * sizes), np.float32)

    cdef smooth(
        self,
        const int32_t[::1] places,
        float[::1] own,
        const int32_t[::1] depths,
        const float[::1] weights,
        float smoothing,
        const float[:, ::1] discounts,
    ):
        """Turn the counts in `own` into probabilities, and give arcs and states their scores."""
        cdef Py_ssize_t node, at, first, end, band
        cdef State* state
        cdef Arc* above
        cdef float total, unseen, taken, weight, shorter
        with nogil:
            for node in range(depths.shape[0]):
                state = <State*>&self.pool[places[node]]
                first, end = places[node] + 1, places[node + 1]
                total, unseen, weight = 0, 0, weights[depths[node]]
                for at in range(first, end):
                    if self.pool[at].symbol >= 0 and node:
                        if discounts is None:
                            unseen += smoothing
                        else:
                            band = <int>max(1, min(own[at], 3)) - 1
                            taken = min(own[at], discounts[depths[node], band])
                            own[at], unseen = own[at] - taken, unseen + taken
                    total += own[at]
                if not node:  # the root backs off to one imagined case of each symbol
                    unseen = 1
                total += unseen
                state.back_off = weight * logf(unseen / total) if unseen else 0
                for at in range(first, end):
                    if self.pool[at].symbol >= 0 and not node:
                        own[at] = (own[at] + 1) / total
                        self.pool[at].score = weight * logf(own[at])
                    elif self.pool[at].symbol >= 0:
                        above = slot_of(self.pool, state.shorter, self.pool[at].symbol)
                        if above.symbol != self.pool[at].symbol:
                            with gil:
                                raise ValueError("a context has a symbol that a shorter one lacks")
                        shorter = own[above - self.pool]
                        own[at] = (own[at] + unseen * shorter) / total
                        self.pool[at].score = above.score + weight * logf(own[at] / shorter)

    cdef link(self, CountTree tree, const int32_t[::1] places, const int32_t[::1] values):
        """Give each arc its next state. An arc leads where the shorter context's does, and one
        level further if there is one."""
        cdef Py_ssize_t node, at
        cdef int32_t shorter, longer, symbol, oldest, first = 0
        with nogil:
            for node in range(values.shape[0]):
                shorter = (<State*>&self.pool[places[node]]).shorter
                for at in range(places[node] + 1, places[node + 1]):
                    symbol = self.pool[at].symbol
                    if symbol >= 0:
                        self.pool[at].next = slot_of(self.pool, shorter, symbol).next if node else 0
                        oldest = values[node] if node else symbol + FIRST
                        longer = child(&tree.arcs.c, self.pool[at].next, oldest)
                        self.pool[at].next = longer if longer > 0 else self.pool[at].next
            for node in range(values.shape[0]):
                for at in range(places[node] + 1, places[node + 1]):
                    if self.pool[at].symbol >= 0:
                        self.pool[at].next = places[self.pool[at].next]
            for at in range(tree.depth):
                first = max(first, child(&tree.arcs.c, first, PAD))
        self.start = places[first]

    def score(
        self,
        const int32_t[:, ::1] rows,
        const int32_t[::1] items,
        const int32_t[::1] starts,
        bint backward,
    ):
        # Paths go on side by side, so that their cache misses overlap. Rivals mostly take the same
        # step from the same state, so the latest steps are kept.
        cdef float[::1] scores = np.zeros(starts.shape[0] - 1, np.float32)
        cdef Step recent[1 << RECENT_BITS]
        cdef int32_t states[ABREAST]
        cdef int32_t going[ABREAST]
        cdef Step* step
        cdef uint32_t key
        cdef Py_ssize_t group, path, i, k, n_going, n_left
        cdef int32_t item
        cdef int n_bits = RECENT_BITS
        with nogil:
            while n_bits > 1 and 1 << n_bits > 2 * items.shape[0]:  # one word needs little room
                n_bits -= 1
            for i in range(1 << n_bits):
                recent[i].state = -1
            for group in range((scores.shape[0] + ABREAST - 1) // ABREAST):
                i, n_going = 0, min(ABREAST, scores.shape[0] - group * ABREAST)
                for k in range(n_going):
                    going[k], states[k] = group * ABREAST + k, self.start
                while n_going:
                    n_left = 0
                    for k in range(n_going):
                        path = going[k]
                        if i == starts[path + 1] - starts[path]:
                            scores[path] += follow(self.pool, &states[k], END)
                            continue
                        item = items[starts[path + 1] - 1 - i if backward else starts[path] + i]
                        key = <uint32_t>states[k] * 0x9E3779B1u + <uint32_t>item * 0x85EBCA6Bu
                        step = &recent[key >> (32 - n_bits)]
                        if step.state != states[k] or step.item != item:
                            step.state, step.item, step.next = states[k], item, states[k]
                            step.score = follow_row(
                                self.pool, &step.next, &rows[item, 0], rows.shape[1]
                            )
                            prefetch(&self.pool[step.next])
                        scores[path] += step.score
                        going[n_left], states[n_left] = path, step.next
                        n_left += 1
                    i, n_going = i + 1, n_left
        return scores.base

    def terms(
        self,
        const int32_t[:, ::1] rows,
        const int32_t[::1] items,
        const int32_t[::1] starts,
        bint backward,
    ):
        cdef float[:, ::1] terms = np.zeros((starts.shape[0] - 1, self.order), np.float32)
        cdef Py_ssize_t path, i, k, at
        cdef int32_t state
        with nogil:
            for path in range(terms.shape[0]):
                state = self.start
                for i in range(starts[path + 1] - starts[path]):
                    at = starts[path + 1] - 1 - i if backward else starts[path] + i
                    for k in range(rows.shape[1]):
                        if rows[items[at], k] != END:
                            self.add_terms(&state, rows[items[at], k], &terms[path, 0])
                self.add_terms(&state, END, &terms[path, 0])
        return terms.base.T

    cdef void add_terms(self, int32_t* state, int32_t symbol, float* terms) noexcept nogil:
        cdef int32_t contexts[MAX_ORDER]
        cdef int32_t at = state[0]
        cdef int depth, n = 0
        cdef float score, shorter = 0
        while at >= 0:
            contexts[n], at, n = at, (<State*>&self.pool[at]).shorter, n + 1
        for depth in range(n):
            state[0] = contexts[n - 1 - depth]
            score = follow(self.pool, state, symbol)
            terms[depth], shorter = terms[depth] + score - shorter, score

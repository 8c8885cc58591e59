"""Laying out trees whose counts no longer change, with each node's gains worked out.

A stored tree has only its leaves' counts. They are added up level by level, and then the gains are
worked out from the root down. Both passes read and write in order.

A node's children lie side by side, and a bit map of their hashes says where to look, or that there
is no need. A node takes 16 bytes, and a leaf 8.
"""

import numpy as np

cimport cython
from libc.stdlib cimport free, realloc

from spacy_mbl.arrays.kernels.key_table cimport grown, out_of_memory
from spacy_mbl.learners.forest.kernels.gains cimport gain_of, is_dense, smoothed
from spacy_mbl.learners.forest.kernels.odds cimport RIGHT, odds_gain, smoothed_share, within_limits

cdef enum:
    MAX_CLASSES = 32000
    FEW_CHILDREN = 10
    SPARE_VALUES = 4096
    CELLS_OF_SOME = 6
    NARROW_SIZE = 8  # bytes


@cython.final
cdef class Counts:
    """The classes of one level's nodes, end to end."""

    cdef int32_t[::1] starts, labels
    cdef double[::1] counts
    cdef float[::1] p  # each count's smoothed estimate

    def __init__(self, starts, labels, counts):
        self.starts, self.labels, self.counts = starts, labels, counts
        self.p = np.empty(len(labels), np.float32)

    cdef float n_right(self, int32_t node) noexcept nogil:
        cdef int32_t at
        for at in range(self.starts[node], self.starts[node + 1]):
            if self.labels[at] == RIGHT:
                return self.counts[at]
        return 0

    cdef Counts above(self, const int32_t[::1] n_children, int n_classes):
        cdef int32_t[::1] starts = np.empty(n_children.shape[0] + 1, np.int32)
        cdef int32_t[::1] labels = np.empty(self.labels.shape[0] + 1, np.int32)
        cdef double[::1] counts = np.zeros(labels.shape[0])
        cdef int32_t[::1] latest = np.full(n_classes, -1, np.int32)  # each class's last entry
        cdef int32_t parent, at, label, entry, child = 0, filled = 0
        with nogil:
            for parent in range(n_children.shape[0]):
                starts[parent] = filled
                for at in range(self.starts[child], self.starts[child + n_children[parent]]):
                    label = labels[filled] = self.labels[at]
                    entry = latest[label] if latest[label] >= starts[parent] else filled
                    latest[label], filled = entry, filled + (entry == filled)
                    counts[entry] += self.counts[at]
                child += n_children[parent]
            starts[n_children.shape[0]] = filled
        return Counts(starts, labels[:filled], counts[:filled])


@cython.final
cdef class FrozenTrees:
    def __cinit__(self, int n_classes, float smoothing, int64_t n_nodes, bint of_odds=False):
        if n_classes > MAX_CLASSES:
            raise ValueError(f"A forest takes at most {MAX_CLASSES:,} labels.")
        self.n_classes, self.smoothing, self.priors = n_classes, smoothing, None
        self.of_odds = of_odds
        self.slots = <char*>grown(NULL, &self.slot_room, n_nodes + 1, 2 * sizeof(Slot))
        n_cells = 1 if of_odds else 4 * n_nodes + 1
        self.pool = <Cell*>grown(NULL, &self.cell_room, n_cells, sizeof(Cell))

    def __dealloc__(self):
        free(self.slots)
        free(self.pool)
        free(self.levels)

    def add(self, order, has_gains, tree):
        cdef Counts root
        cdef Level* level
        counts = [Counts(tree.starts, tree.labels, tree.counts.astype(np.float64))]
        for n_children in reversed(tree.children):
            counts.insert(0, (<Counts>counts[0]).above(n_children, self.n_classes))
        root = counts[0]
        if self.priors is None:
            totals = np.bincount(root.labels, root.counts, self.n_classes)
            imagined = np.append(totals, totals.sum()).astype(np.float32) + np.float32(1)
            self.priors = imagined[: self.n_classes] / imagined[self.n_classes]
        root.p = np.asarray(self.priors)[np.asarray(root.labels)]
        if self.of_odds:
            root.p[:] = within_limits(self.priors[RIGHT])
        places = None
        for depth, feature in enumerate(order):
            self.n_levels += 1
            self.levels = <Level*>grown(self.levels, &self.level_room, self.n_levels, sizeof(Level))
            level = &self.levels[self.n_levels - 1]
            self.n_bytes += -self.n_bytes & (sizeof(Slot) - 1)  # or slots would cross cache lines
            level[0] = Level(self.n_bytes, Children(0, 0), 0, feature, 0, 0, 0, 0, sizeof(Slot))
            level.is_first, level.has_gains = depth == 0, has_gains[depth]
            values = values_of(tree.children[depth], tree.steps[depth])
            if 0 < depth == len(order) - 1:
                make_narrow(level, self.n_classes, values.max(initial=0))
            places = self.add_level(
                tree.children[depth], values, counts[depth], counts[depth + 1], places
            )

    def trim(self):
        self.slots = <char*>shrunk(self.slots, self.n_bytes)
        self.pool = <Cell*>shrunk(self.pool, self.n_cells * sizeof(Cell))
        self.slot_room = self.cell_room = 0

    def add_level(
        self,
        const int32_t[::1] n_children,
        const int32_t[::1] values,
        Counts above,
        Counts here,
        const int32_t[::1] places_above,
    ):
        """Return each node's slot."""
        cdef Level* level = &self.levels[self.n_levels - 1]
        cdef int32_t[::1] places = np.empty(values.shape[0], np.int32)
        cdef float[::1] p_parent = np.ones(self.n_classes, np.float32)
        cdef float[::1] gains = np.empty(self.n_classes, np.float32)
        cdef int32_t parent, child, at, start, size, first = 0
        cdef double total
        cdef float unseen, p, n_right
        cdef Children fork
        cdef Slot* slot
        with nogil:
            for parent in range(n_children.shape[0]):
                if not n_children[parent]:  # the root of an empty tree
                    continue
                size = n_children[parent]
                if level.is_first and max_of(&values[0], size) < 2 * <int64_t>size + SPARE_VALUES:
                    self.place_directly(level, &values[0], size, &places[0])
                elif level.is_first:
                    self.place(level, &values[0], size, &places[0], &level.root)
                else:
                    self.place(level, &values[first], size, &places[first], &fork)
                    slot = slot_at(self.slots, level - 1, places_above[parent])
                    slot.first_slot, slot.bands = fork.first_slot, fork.bands
                for at in range(above.starts[parent], above.starts[parent + 1]):
                    p_parent[above.labels[at]] = above.p[at]
                for child in range(first, first + n_children[parent]):
                    start, size = here.starts[child], here.starts[child + 1] - here.starts[child]
                    total, unseen = 0, self.smoothing * size
                    for at in range(start, start + size):
                        total += here.counts[at]
                    if self.of_odds:  # a node's first count has its share, and its one gain
                        p, size = above.p[above.starts[parent]], 1
                        n_right = here.n_right(child)
                        here.p[start] = smoothed_share(n_right, total, self.smoothing, p)
                        gains[0] = odds_gain(here.p[start], p)
                    else:
                        for at in range(start, start + size):
                            p = p_parent[here.labels[at]]
                            gains[at - start] = gain_of(here.counts[at], unseen, p)
                            here.p[at] = smoothed(here.counts[at], total, unseen, p)
                    if level.has_gains:
                        slot = slot_at(self.slots, level, places[child])
                        self.store(level, slot, &here.labels[start], &gains[0], size)
                first += n_children[parent]
        return places

    cdef int reserve(self, const Level* level, int64_t n_slots) except -1 nogil:
        """Make room for so many slots of the last level."""
        cdef int64_t needed = (level.start + n_slots * level.slot_size) // (2 * sizeof(Slot)) + 1
        self.slots = <char*>grown(self.slots, &self.slot_room, needed, 2 * sizeof(Slot))
        return 0

    cdef int place(
        self, const Level* level, const int32_t* values, int32_t n, int32_t* places, Children* fork
    ) except -1 nogil:
        """Give siblings their slots, counted from their level's start. Low values are the common
        ones, and choose first."""
        cdef uint32_t bands = 0, code = 0, at, end
        cdef uint32_t first = (self.n_bytes - level.start) // level.slot_size
        cdef uint64_t wanted = 4 * (<uint64_t>n + n // 3) if n > FEW_CHILDREN else 0  # quarters
        cdef int32_t child
        for child in range(n):
            bands |= band_of(values[child])
        while n_bits(bands) * quarters_per_band(code) < wanted:
            code += 1
        if first + 4 * quarters_per_band(code) + n >= 1 << (32 - SIZE_BITS):
            out_of_memory()
        fork[0] = Children(first << SIZE_BITS | code, bands)
        end = first + (n_bits(bands) * quarters_per_band(code) + 3) // 4
        self.reserve(level, end + n)
        for at in range(first, end):
            clear(self.slots, level, at, VALUE)
        for child in range(n):
            at = home_of(fork.first_slot, bands, values[child])
            places[child] = at if is_free(self.slots, level, at) else -1
            if places[child] >= 0:
                slot_at(self.slots, level, at).tag = <uint32_t>values[child] << level.kind_bits
        for child in range(n):
            if places[child] < 0:
                at = home_of(fork.first_slot, bands, values[child])
                while at < end and not is_free(self.slots, level, at):
                    slot_at(self.slots, level, at).tag |= PASSED
                    at += 1
                clear(self.slots, level, at, <uint32_t>values[child] << level.kind_bits)
                places[child], end = at, max(end, at + 1)
        self.n_bytes = level.start + <int64_t>end * level.slot_size
        return 0

    cdef int place_directly(
        self, Level* level, const int32_t* values, int32_t n, int32_t* places
    ) except -1 nogil:
        """Place a root's children in the slots of their own values, since it has most of them."""
        cdef int64_t at
        level.n_direct = max_of(values, n) + 1
        self.reserve(level, level.n_direct + 1)
        self.n_bytes += (level.n_direct + 1) * sizeof(Slot)
        for at in range(level.n_direct + 1):
            clear(self.slots, level, at, VALUE)
        for at in range(n):
            places[at] = values[at]
        return 0

    cdef int store(
        self, const Level* level, Slot* slot, const int32_t* labels, const float* gains, int size
    ) except -1 nogil:
        cdef int at, n_some = (size + LANES - 1) // LANES
        cdef bint dense = is_dense(size, self.n_classes)
        cdef int kind = labels[0] if size == 1 else DENSE if dense else DENSE - n_some
        cdef Cell* cells
        cdef SparseGains* some
        if level.kind_bits:
            slot.tag |= kind - level.lowest_kind
        else:
            slot.kind = kind
        if size == 1:
            slot.cell.gain = gains[0]
            return 0
        slot.cell.number = self.n_cells
        self.n_cells += self.n_classes if dense else CELLS_OF_SOME * n_some
        self.pool = <Cell*>grown(self.pool, &self.cell_room, self.n_cells, sizeof(Cell))
        cells = &self.pool[slot.cell.number]
        if dense:
            for at in range(self.n_classes):
                cells[at].gain = 0
            for at in range(size):
                cells[labels[at]].gain = gains[at]
            return 0
        some = <SparseGains*>cells
        for at in range(LANES):
            some[n_some - 1].labels[at], some[n_some - 1].gains[at] = self.n_classes, 0
        for at in range(size):
            some[at // LANES].labels[at % LANES] = labels[at]
            some[at // LANES].gains[at % LANES] = gains[at]
        return 0


cdef void* shrunk(void* block, size_t n_bytes) noexcept:
    cdef void* smaller = realloc(block, n_bytes + sizeof(Slot))
    return smaller if smaller else block


cdef inline int32_t max_of(const int32_t* values, int32_t n) noexcept nogil:
    cdef int32_t at, most = 0
    for at in range(n):
        most = max(most, values[at])
    return most


cdef inline void clear(
    char* slots, const Level* level, uint32_t place, uint32_t tag
) noexcept nogil:
    cdef Slot* slot = slot_at(slots, level, place)
    slot.tag, slot.cell.number = tag, 0
    if not level.kind_bits:
        slot.first_slot, slot.bands, slot.kind = 0, 0, 0


cdef inline bint is_free(const char* slots, const Level* level, uint32_t place) noexcept nogil:
    return slot_at(slots, level, place).tag == VALUE


cdef values_of(const int32_t[::1] n_children, const int32_t[::1] steps):
    """Return the value of each node of a level."""
    cdef int32_t[::1] values = np.empty(steps.shape[0], np.int32)
    cdef Py_ssize_t parent, child, first = 0
    cdef uint32_t value
    with nogil:
        for parent in range(n_children.shape[0]):
            value = 0
            for child in range(first, first + n_children[parent]):
                values[child] = (value + steps[child]) & VALUE
                value += steps[child] + 1u
            first += n_children[parent]
    return values.base


cdef void make_narrow(Level* level, int n_classes, uint32_t highest_value) noexcept:
    """Move the slots to the narrower layout. Two values are kept free: that of a free slot, and one
    for any that is too high."""
    cdef int bits = 1, lowest = DENSE - (n_classes + LANES - 1) // LANES
    while 1 << bits < n_classes - lowest:
        bits += 1
    if highest_value + 1 < <uint32_t>VALUE >> bits:
        level.kind_bits, level.lowest_kind, level.slot_size = bits, lowest, NARROW_SIZE

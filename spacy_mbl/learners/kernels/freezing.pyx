"""Laying out trees whose counts no longer change, with each node's gains worked out.

A stored tree has only its leaves' counts. They are added up level by level, and then the gains are
worked out from the root down. Both passes read and write in order.
"""

import numpy as np

cimport cython
from libc.stdlib cimport free

from .gains cimport gain_of, is_dense, smoothed
from .table cimport grown, out_of_memory

cdef enum:
    MAX_CLASSES = 32000
    FEW_CHILDREN = 10
    SPARE_VALUES = 4096
    CELLS_OF_SOME = 6


@cython.final
cdef class Counts:
    """The classes of one level's nodes, end to end."""

    cdef int32_t[::1] starts, labels
    cdef double[::1] counts
    cdef float[::1] p  # each count's smoothed estimate

    def __init__(self, starts, labels, counts):
        self.starts, self.labels, self.counts = starts, labels, counts
        self.p = np.empty(len(labels), np.float32)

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
    def __cinit__(self, int n_classes, float smoothing, int64_t n_nodes):
        if n_classes > MAX_CLASSES:
            raise ValueError(f"A forest takes at most {MAX_CLASSES:,} labels.")
        self.n_classes, self.smoothing, self.priors = n_classes, smoothing, None
        self.slots = <Slot*>grown(NULL, &self.slot_room, 2 * n_nodes + 1, sizeof(Slot))
        self.pool = <Cell*>grown(NULL, &self.cell_room, 4 * n_nodes + 1, sizeof(Cell))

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
        places = None
        for depth, feature in enumerate(order):
            self.n_levels += 1
            self.levels = <Level*>grown(self.levels, &self.level_room, self.n_levels, sizeof(Level))
            level = &self.levels[self.n_levels - 1]
            level[0] = Level(self.n_slots, Fork(0, 0), 0, feature, depth == 0, has_gains[depth])
            places = self.add_level(
                tree.children[depth], tree.steps[depth], counts[depth], counts[depth + 1], places
            )

    def add_level(
        self,
        const int32_t[::1] n_children,
        const int32_t[::1] steps,
        Counts above,
        Counts here,
        const int32_t[::1] places_above,
    ):
        """Return each node's slot."""
        cdef Level* level = &self.levels[self.n_levels - 1]
        cdef int32_t[::1] places = np.empty(steps.shape[0], np.int32)
        cdef int32_t[::1] values = np.empty(steps.shape[0], np.int32)
        cdef float[::1] p_parent = np.ones(self.n_classes, np.float32)
        cdef float[::1] gains = np.empty(self.n_classes, np.float32)
        cdef int32_t parent, child, at, start, size, first = 0
        cdef uint32_t value
        cdef double total
        cdef float unseen, p
        cdef Fork fork
        cdef Slot* slot
        with nogil:
            for parent in range(n_children.shape[0]):
                if not n_children[parent]:  # the root of an empty tree
                    continue
                value = 0
                for child in range(first, first + n_children[parent]):
                    values[child] = (value + steps[child]) & VALUE
                    value += steps[child] + 1u
                size = n_children[parent]
                if level.is_first and max_of(&values[0], size) < 2 * <int64_t>size + SPARE_VALUES:
                    self.place_directly(level, &values[0], size, &places[0])
                elif level.is_first:
                    self.place(level.start, &values[0], size, &places[0], &level.root)
                else:
                    self.place(level.start, &values[first], size, &places[first], &fork)
                    slot = &self.slots[(level - 1).start + places_above[parent]]
                    slot.where, slot.bands = fork.where, fork.bands
                for at in range(above.starts[parent], above.starts[parent + 1]):
                    p_parent[above.labels[at]] = above.p[at]
                for child in range(first, first + n_children[parent]):
                    start, size = here.starts[child], here.starts[child + 1] - here.starts[child]
                    total, unseen = 0, self.smoothing * size
                    for at in range(start, start + size):
                        total += here.counts[at]
                    for at in range(start, start + size):
                        p = p_parent[here.labels[at]]
                        gains[at - start] = gain_of(here.counts[at], unseen, p)
                        here.p[at] = smoothed(here.counts[at], total, unseen, p)
                    if level.has_gains:
                        slot = &self.slots[level.start + places[child]]
                        self.store(slot, &here.labels[start], &gains[0], size)
                first += n_children[parent]
        return places

    cdef int place(
        self, int64_t start, const int32_t* values, int32_t n, int32_t* places, Fork* fork
    ) except -1 nogil:
        """Give siblings their slots, counted from their level's start. Low values are the common
        ones, and choose first."""
        cdef uint32_t bands = 0, shift = 0, where, at, end, first = self.n_slots - start
        cdef int32_t child
        cdef Slot* slots
        for child in range(n):
            bands |= band_of(values[child])
        while n > FEW_CHILDREN and <int64_t>n_bits(bands) << shift < n + n // 3:
            shift += 1
        if first + (<int64_t>16 << shift) + n >= 1 << (32 - SHIFT_BITS):
            out_of_memory()
        where, end = first << SHIFT_BITS | shift, first + (n_bits(bands) << shift)
        self.slots = <Slot*>grown(self.slots, &self.slot_room, start + end + n, sizeof(Slot))
        slots = self.slots + start
        fork.where, fork.bands = where, bands
        if n == 1:
            clear(&slots[first], values[0])
            places[0], self.n_slots = first, start + end
            return 0
        for at in range(first, end):
            clear(&slots[at], VALUE)
        for child in range(n):
            at = home_of(where, bands, values[child])
            places[child] = at if slots[at].value == VALUE else -1
            if places[child] >= 0:
                slots[at].value = values[child]
        for child in range(n):
            if places[child] < 0:
                at = home_of(where, bands, values[child])
                while at < end and slots[at].value != VALUE:
                    slots[at].value |= PASSED
                    at += 1
                clear(&slots[at], values[child])
                places[child], end = at, max(end, at + 1)
        self.n_slots = start + end
        return 0

    cdef int place_directly(
        self, Level* level, const int32_t* values, int32_t n, int32_t* places
    ) except -1 nogil:
        """A root has most of its feature's values, so each is its own slot's number."""
        cdef int64_t at
        level.n_direct = max_of(values, n) + 1
        self.n_slots += level.n_direct + 1
        self.slots = <Slot*>grown(self.slots, &self.slot_room, self.n_slots, sizeof(Slot))
        for at in range(level.start, self.n_slots):
            clear(&self.slots[at], VALUE)
        for at in range(n):
            places[at] = values[at]
        return 0

    cdef int store(
        self, Slot* slot, const int32_t* labels, const float* gains, int size
    ) except -1 nogil:
        cdef int at, n_some = (size + LANES - 1) // LANES
        cdef bint dense = is_dense(size, self.n_classes)
        cdef Cell* cells
        cdef Some* some
        if size == 1:
            slot.kind, slot.cell.gain = labels[0], gains[0]
            return 0
        slot.kind, slot.cell.number = DENSE if dense else -n_some, self.n_cells
        self.n_cells += self.n_classes if dense else CELLS_OF_SOME * n_some
        self.pool = <Cell*>grown(self.pool, &self.cell_room, self.n_cells, sizeof(Cell))
        cells = &self.pool[slot.cell.number]
        if dense:
            for at in range(self.n_classes):
                cells[at].gain = 0
            for at in range(size):
                cells[labels[at]].gain = gains[at]
            return 0
        some = <Some*>cells
        for at in range(LANES):
            some[n_some - 1].labels[at], some[n_some - 1].gains[at] = self.n_classes, 0
        for at in range(size):
            some[at // LANES].labels[at % LANES] = labels[at]
            some[at // LANES].gains[at % LANES] = gains[at]
        return 0


cdef inline int32_t max_of(const int32_t* values, int32_t n) noexcept nogil:
    cdef int32_t at, most = 0
    for at in range(n):
        most = max(most, values[at])
    return most


cdef inline void clear(Slot* slot, uint32_t value) noexcept nogil:
    slot.value, slot.cell.number, slot.where, slot.bands, slot.kind = value, 0, 0, 0, 0

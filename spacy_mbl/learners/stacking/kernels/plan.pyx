"""A stack compiled to a plan, which one call runs over a sentence or a batch, without the GIL.

For each step the plan chooses the items that are in doubt, cuts their cases a block at a time,
and has the step rank them. Its buffers are reused, so a sentence costs its share of a batch.

A step has its stage's window, trees, summed weights and cutoffs, so any change to a stage drops the
plan. A first stage with a narrow window meets the same cases again and again, and so do all stages
in a beam. Those steps keep their latest 8,192 results.
"""

cimport cython
from libc.string cimport memcpy, memset

from spacy_mbl.arrays.threads import LEAST_SHARE, in_threads, shares

from spacy_mbl.arrays.kernels.pointers cimport INTS, ints, new_array, width_of
from spacy_mbl.learners.forest.kernels.scorer cimport Block
from spacy_mbl.learners.kernels.classifier cimport new_ranking, ranks_of, rows_from
from spacy_mbl.learners.kernels.windows cimport group_of, items_of, n_items_in
from spacy_mbl.learners.stacking.kernels.case_cache cimport NEW, key_of_case
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK

cdef enum:
    SORT_FROM = 2000  # cases

cdef Py_ssize_t THREADS_FROM = 2 * LEAST_SHARE


@cython.final
cdef class Plan:
    def __init__(self, steps, int n_recalling=0, list labels=[]):
        cdef Step step
        self.labels, self.n_labels = labels, len(labels)
        self.steps, self.n_steps, self.n_recalling = list(steps), len(steps), n_recalling
        self.recent = [RecentRows(steps[0].width) for _ in range(n_recalling)]
        self.twins, self.buffers = [], Buffers()
        self.pointers = <void**>self.buffers.reserve(NULL, 2 * self.n_steps, sizeof(void*))
        for number, step in enumerate(self.steps):
            self.pointers[2 * number] = <void*>step
            self.pointers[2 * number + 1] = (
                <void*>self.recent[number] if number < n_recalling else NULL
            )
        widest = max([step.cutter.n_features for step in self.steps])
        self.cases = <int32_t*>self.buffers.reserve(NULL, BLOCK * widest, sizeof(int32_t))

    cpdef bint is_stale(self) except -1:
        cdef Step step
        cdef Plan twin
        for step in self.steps:
            if step.is_stale():
                return True
        for twin in self.twins:
            self.has_failed |= twin.has_failed
        return self.has_failed or len(self.labels) != self.n_labels

    cpdef int width_for(self, int wanted) except -1:
        """Return the width of the ranking that it makes when it starts with none."""
        return (<Step>self.steps[0]).width or wanted

    cpdef Plan twin(self):
        """Return a plan for a further thread, or None if a step cannot have one."""
        steps = [step.twin() for step in self.steps]
        return None if None in steps else Plan(steps, self.n_recalling)

    def rank(self, sequences, start, int width):
        cdef Items items = items_of(sequences)
        cdef Ranks earlier, out
        ranking = start
        if start is None or not (<Step>self.steps[0]).reranks:
            ranking = new_ranking(n_items_in(&items), self.width_for(width))
        earlier = out = ranks_of(ranking)
        if start is not None and start is not ranking:
            start = start.contiguous()
            earlier = ranks_of(start)
        self.rank_items(&items, NULL if start is None else &earlier, &out)
        return ranking

    def rank_rows(self, table, groups=None):
        cdef Py_ssize_t row, n = len(table)
        edges = new_array(INTS, n + 1)
        cdef int32_t* starts = ints(edges)
        for row in range(n + 1):
            starts[row] = row
        cdef Items items = Items(ints(table), width_of(table), NULL, NULL, starts, n)
        if groups is not None:
            items.groups = ints(groups)
        ranking = new_ranking(n, self.width_for(1))
        cdef Ranks out = ranks_of(ranking)
        self.rank_items(&items, NULL, &out)
        return ranking

    cdef int rank_items(self, const Items* items, const Ranks* start, Ranks* out) except -1:
        """Rank items as `run` does, in as many threads as are allowed and worth it."""
        if n_items_in(items) < THREADS_FROM or not self.rank_in_threads(items, start, out):
            with nogil:
                self.run(items, start, out)
        return 0

    cdef bint rank_in_threads(self, const Items* items, const Ranks* start, Ranks* out) except -1:
        """Give each thread a run of whole sequences. Return whether that could be done."""
        cdef Py_ssize_t first = 0, end
        parts, work = shares(n_items_in(items)), []
        while len(self.twins) + 1 < len(parts):
            if (twin := self.twin()) is None:
                return False
            self.twins.append(twin)
        for plan, part in zip([self, *self.twins], parts):
            end = first
            while end < items.n_sequences and items.starts[end] - items.starts[0] < part.stop:
                end += 1
            work.append(Share.of(plan, items, first, end, start, out))
            first = end
        in_threads(Share.run, work)
        return True

    cdef int run(self, const Items* items, const Ranks* start, Ranks* out) except -1 nogil:
        """Rank the items by each step in turn. `start` is NULL or an earlier ranking, which for
        forests must be `out` itself."""
        cdef Py_ssize_t n, n_items = n_items_in(items)
        cdef const Ranks* earlier = start
        cdef void* step
        cdef int number
        self.decisions = <Decision*>self.buffers.reserve(self.decisions, n_items, sizeof(Decision))
        self.chosen = <ChosenItem*>self.buffers.reserve(
            self.chosen, n_items + 1, sizeof(ChosenItem)
        )
        self.keys = <uint64_t*>self.buffers.reserve(self.keys, n_items, sizeof(uint64_t))
        self.has_failed = True  # an error would leave the recent rows half written
        for number in range(self.n_steps):
            step = self.pointers[2 * number]
            n = self.choose(<Step>step, items, earlier)
            if n > SORT_FROM and (<Step>step).lead is not None:
                self.sort_chosen((<Step>step).lead, items, n)
            if n:
                self.rank_chosen(
                    <Step>step,
                    NULL if start else self.pointers[2 * number + 1],
                    items,
                    n,
                    out,
                    earlier != NULL,
                )
            earlier = out
        self.has_failed = False
        return 0

    cdef Py_ssize_t choose(
        self, Step step, const Items* items, const Ranks* earlier
    ) noexcept nogil:
        """Note what was decided for each item, and list those that the step must rank."""
        cdef Py_ssize_t sequence, n = 0
        cdef int32_t item, start, end
        cdef float doubt = 1
        for sequence in range(items.n_sequences):
            start = items.starts[sequence] - items.starts[0]
            end = items.starts[sequence + 1] - items.starts[0]
            for item in range(start, end):
                if earlier:
                    doubt = step.decider.decide_item(earlier, item, &self.decisions[item])
                self.chosen[n] = ChosenItem(item, start, end, 0)
                n += doubt >= step.min_runner_up
        return n

    cdef int sort_chosen(self, Cutter lead, const Items* items, Py_ssize_t n) except -1 nogil:
        """Sort the chosen cases. Cases that start down most trees alike find their nodes in the
        processor's cache."""
        cdef int32_t case[2]
        cdef ChosenItem* one
        cdef Py_ssize_t i
        self.spare = <ChosenItem*>self.buffers.reserve(self.spare, n, sizeof(ChosenItem))
        for i in range(n):
            one = &self.chosen[i]
            lead.cut_case(items, self.decisions, one.item, one.start, one.end, case)
            one.source = (case[0] & 255) << 8 | case[1] & 255
        sort_by_byte(self.chosen, self.spare, n, 0)
        sort_by_byte(self.spare, self.chosen, n, 8)
        return 0

    cdef int rank_chosen(
        self, Step step, void* recent, const Items* items, Py_ssize_t n, Ranks* out, bint is_ranked
    ) except -1 nogil:
        """Cut the cases, and hand the step those that it has not had of late."""
        cdef Py_ssize_t positions[BLOCK]
        cdef int32_t groups[BLOCK]
        cdef Block block = Block(self.cases, step.cutter.n_features, &positions[0], &groups[0], 0)
        cdef int32_t* case
        cdef uint64_t key
        cdef ChosenItem* one
        cdef Py_ssize_t i
        step.expect(n)
        for i in range(n):
            one, case = &self.chosen[i], self.cases + block.size * block.n_features
            step.cutter.cut_case(items, self.decisions, one.item, one.start, one.end, case)
            positions[block.size], groups[block.size] = one.item, group_of(items, one.item)
            one.source = NEW
            if recent:
                key = self.keys[one.item] if is_ranked else key_of_case(1, &groups[block.size], 1)
                self.keys[one.item] = key = key_of_case(key, case, block.n_features)
                one.source = (<RecentRows>recent).recall(key, out, one.item)
            block.size += one.source == NEW
            if block.size == BLOCK or (block.size and i == n - 1):
                step.rank_block(&block, out, is_ranked)
                block.size = 0
        if recent:
            self.settle(<RecentRows>recent, n, out)
        return 0

    cdef void settle(self, RecentRows recent, Py_ssize_t n, Ranks* out) noexcept nogil:
        """Keep the new rows, and copy them to the items that had the same case."""
        cdef Py_ssize_t i, to, source
        for i in range(n):
            to, source = self.chosen[i].item, self.chosen[i].source
            if source == NEW:
                recent.keep(self.keys[to], out, to)
            elif source >= 0:
                to, source = to * out.width, source * out.width
                memcpy(out.labels + to, out.labels + source, out.width * sizeof(int32_t))
                memcpy(out.probs + to, out.probs + source, out.width * sizeof(float))


cdef void sort_by_byte(
    const ChosenItem* given, ChosenItem* out, Py_ssize_t n, int shift
) noexcept nogil:
    cdef Py_ssize_t starts[257]
    cdef Py_ssize_t i, byte
    memset(starts, 0, sizeof(starts))
    for i in range(n):
        starts[(given[i].source >> shift & 255) + 1] += 1
    for byte in range(256):
        starts[byte + 1] += starts[byte]
    for i in range(n):
        byte = given[i].source >> shift & 255
        out[starts[byte]] = given[i]
        starts[byte] += 1


@cython.final
cdef class Share:
    """One thread's sequences, with their rows of the rankings."""

    cdef Plan plan
    cdef Items items
    cdef Ranks start, out

    @staticmethod
    cdef Share of(
        Plan plan,
        const Items* items,
        Py_ssize_t first,
        Py_ssize_t end,
        const Ranks* start,
        const Ranks* out,
    ):
        cdef Share share = Share()
        cdef Py_ssize_t skipped = items.starts[first] - items.starts[0]
        share.plan, share.items, share.out = plan, items[0], rows_from(out, skipped)
        share.items.starts, share.items.n_sequences = items.starts + first, end - first
        if items.rows:
            share.items.rows += skipped
        else:
            share.items.table += skipped * items.n_columns
            share.items.groups += skipped if items.groups else 0
        if start:
            share.start = rows_from(start, skipped)
        return share

    def run(self):
        with nogil:
            self.plan.run(&self.items, &self.start if self.start.width else NULL, &self.out)

"""The parser's stages compiled to passes over a `Parse`, which one call runs without the GIL."""

cimport cython
from libc.math cimport expf
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.arrays.kernels.pointers cimport ints
from spacy_mbl.decoding.kernels.dependencies cimport Arc
from spacy_mbl.learners.forest.kernels.scorer cimport Block, fast_log
from spacy_mbl.learners.kernels.classifier cimport Ranks, clear, ranks_of, rows_from
from spacy_mbl.learners.kernels.windows cimport Items, items_of
from spacy_mbl.learners.stacking.kernels.plan cimport Plan
from spacy_mbl.learners.stacking.kernels.steps cimport Step
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK
from spacy_mbl.tasks.parsing.kernels.arc_cases cimport ArcCutter
from spacy_mbl.tasks.parsing.kernels.parse cimport Parse, Roles, is_in_doubt

cdef enum:
    AT_ONCE = 2000  # words; their arcs stay in the processor's cache


cdef class Pass:
    cdef ArcCutter cutter
    cdef Buffers buffers
    cdef int32_t* cases
    cdef int32_t groups[BLOCK]
    cdef int32_t chosen[BLOCK]  # the arc of each case
    cdef int n_chosen

    def __cinit__(self, ArcCutter cutter, *others):
        self.cutter, self.buffers = cutter, Buffers()
        self.cases = <int32_t*>self.buffers.reserve(
            NULL, BLOCK * cutter.n_features, sizeof(int32_t)
        )

    def apply(self, Parse parse):
        with nogil:
            self.run(parse)

    cdef int run(self, Parse parse) except -1 nogil:
        return 0

    cdef int work_on_chosen(self, Parse parse) except -1 nogil:
        return 0

    cdef int choose(self, Parse parse, int32_t at) except -1 nogil:
        """Cut an arc's case, and work on the block if that fills it."""
        cdef const Arc* arc = &parse.arcs[at]
        cdef int n = self.n_chosen
        cdef bint follows = n and parse.arcs[self.chosen[n - 1]].word == arc.word
        self.cutter.cut_arc(parse, arc, self.cases + n * self.cutter.n_features, follows)
        self.chosen[n], self.groups[n], self.n_chosen = at, parse.words[arc.word].group, n + 1
        return self.flush(parse) if self.n_chosen == BLOCK else 0

    cdef int flush(self, Parse parse) except -1 nogil:
        if self.n_chosen:
            self.work_on_chosen(parse)
        self.n_chosen = 0
        return 0


@cython.final
cdef class HeadPass(Pass):
    cdef Step step
    cdef float cutoff
    cdef int width
    cdef bint makes_tree

    def __init__(self, ArcCutter cutter, Step step, float cutoff, int width, bint makes_tree):
        self.step, self.cutoff, self.width, self.makes_tree = step, cutoff, width, makes_tree

    def twin(self):
        return HeadPass(self.cutter, self.step.twin(), self.cutoff, self.width, self.makes_tree)

    cdef int run(self, Parse parse) except -1 nogil:
        cdef int32_t at
        self.n_chosen = 0
        self.step.expect(parse.n_arcs)
        for at in range(parse.n_arcs):
            if is_in_doubt(parse, parse.arcs[at].word):
                self.choose(parse, at)
        self.flush(parse)
        return parse.narrow_arcs(self.cutoff, self.width, self.makes_tree)

    cdef int work_on_chosen(self, Parse parse) except -1 nogil:
        cdef Block block = Block(self.cases, self.cutter.n_features, NULL, &self.groups[0], 0)
        cdef float scores[BLOCK]
        cdef int i
        block.size = self.n_chosen
        for i in range(block.size):
            scores[i] = parse.arcs[self.chosen[i]].prob
        self.step.score_candidates(&block, scores)
        for i in range(block.size):
            parse.scores[self.chosen[i]] = scores[i]
        return 0


@cython.final
cdef class RelationPass(Pass):
    cdef Plan plan
    cdef bint is_last
    cdef Ranks block_ranks
    cdef Ranks out  # for the last pass: a row per word, if its width is not 0

    def __init__(self, ArcCutter cutter, Plan plan, bint is_last):
        cdef int width = plan.width_for(1)
        self.plan, self.is_last = plan, is_last
        self.block_ranks = Ranks(
            <int32_t*>self.buffers.reserve(NULL, BLOCK * width, sizeof(int32_t)),
            <float*>self.buffers.reserve(NULL, BLOCK * width, sizeof(float)),
            width,
        )

    def twin(self):
        return RelationPass(self.cutter, self.plan.twin(), self.is_last)

    cdef int run(self, Parse parse) except -1 nogil:
        cdef int32_t at
        cdef const Arc* arc
        self.n_chosen = 0
        for at in range(parse.n_arcs):
            arc = &parse.arcs[at]
            if arc.head != arc.word and (not self.is_last or at == parse.words[arc.word].first_arc):
                self.choose(parse, at)
        self.flush(parse)
        if not self.is_last:
            parse.describe_tree()
        return 0

    cdef int work_on_chosen(self, Parse parse) except -1 nogil:
        cdef int32_t[2] edges = [0, self.n_chosen]
        cdef Items items = Items(
            self.cases, self.cutter.n_features, NULL, &self.groups[0], &edges[0], 1
        )
        cdef const Ranks* ranks = &self.block_ranks
        cdef Py_ssize_t i, k, row
        self.plan.run(&items, NULL, &self.block_ranks)
        for i in range(self.n_chosen):
            if not self.is_last:
                parse.arcs[self.chosen[i]].relation = ranks.labels[i * ranks.width]
            row = parse.arcs[self.chosen[i]].word * self.out.width
            for k in range(min(self.out.width, ranks.width)):
                self.out.labels[row + k] = ranks.labels[i * ranks.width + k]
                self.out.probs[row + k] = ranks.probs[i * ranks.width + k]
        return 0


@cython.final
cdef class ParsePlan:
    cdef list passes
    cdef void** pointers  # to the passes, for use without the GIL
    cdef int n_passes
    cdef Buffers buffers
    cdef Parse parse
    cdef RelationPass last
    cdef const float[:, ::1] calibration

    def __init__(self, Roles roles, passes, calibration):
        self.passes, self.n_passes, self.last = list(passes), len(passes), passes[len(passes) - 1]
        self.parse, self.buffers, self.calibration = Parse(roles), Buffers(), calibration
        self.pointers = <void**>self.buffers.reserve(NULL, self.n_passes, sizeof(void*))
        for number, one in enumerate(self.passes):
            self.pointers[number] = <void*><Pass?>one

    def twin(self):
        passes = [one.twin() for one in self.passes]
        return ParsePlan(self.parse.roles, passes, self.calibration.base)

    def run(self, sequences, given, Py_ssize_t first, Py_ssize_t end, heads, relations):
        cdef Items every = items_of(sequences), some = every
        cdef const int32_t* fixed = NULL if given is None else ints(given)
        cdef Ranks of_heads = ranks_of(heads), of_relations = ranks_of(relations)
        cdef Py_ssize_t word, after
        cdef int number
        with nogil:
            while first < end:
                word, after = every.starts[first], first + 1
                while after < end and every.starts[after + 1] - word <= AT_ONCE:
                    after += 1
                some.rows, some.starts = every.rows + word, every.starts + first
                some.n_sequences, first = after - first, after
                self.parse.start(&some, fixed + word if fixed else NULL)
                self.last.out = rows_from(&of_relations, word)
                clear(
                    self.last.out.labels,
                    self.last.out.probs,
                    0,
                    self.parse.n_words * of_relations.width,
                )
                for number in range(self.n_passes):
                    (<Pass>self.pointers[number]).run(self.parse)
                self.write(rows_from(&of_heads, word), self.last.out, word)

    cdef void write(self, Ranks heads, Ranks relations, int32_t first) noexcept nogil:
        """Write each word's heads, and calibrate them and its relations."""
        cdef int32_t word, k, size
        cdef const Arc* arcs
        cdef int32_t* labels
        cdef float* probs
        for word in range(self.parse.n_words):
            arcs = self.parse.arcs + self.parse.words[word].first_arc
            size = min(self.parse.arcs + self.parse.words[word + 1].first_arc - arcs, heads.width)
            labels, probs = heads.labels + word * heads.width, heads.probs + word * heads.width
            clear(labels, probs, size, heads.width)
            for k in range(size):
                labels[k], probs[k] = first + arcs[k].head, arcs[k].prob
            if self.parse.given[word] != arcs[0].head:
                calibrate(probs, size, &self.calibration[0, 0])
            probs = relations.probs + word * relations.width
            if arcs[0].head == word:
                probs[0] = 1
            else:
                calibrate(probs, relations.width, &self.calibration[1, 0])


cdef inline void calibrate(float* probs, int size, const float* line) noexcept nogil:
    """Map the log odds of the first probability by a line, and scale the others to match."""
    cdef float p = min(max(probs[0], <float>1e-4), <float>(1 - 1e-4))
    cdef int k
    probs[0] = 1 / (1 + expf(-line[0] * fast_log(p / (1 - p)) - line[1]))
    for k in range(1, size):
        probs[k] *= (1 - probs[0]) / (1 - p)

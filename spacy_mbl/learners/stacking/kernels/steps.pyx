"""The stages of a stack as a plan runs them: each ranks a block of cases, without the GIL."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t
from libc.string cimport memmove

from spacy_mbl.learners.forest.kernels.counting_scorer cimport CountScorer
from spacy_mbl.learners.forest.kernels.scorer cimport Scorer
from spacy_mbl.learners.kernels.classifier cimport Classifier

cdef enum:
    BETWEEN_SIGNALS = 256  # cases; a search for neighbours may take milliseconds for each


cdef class Step:
    def twin(self):
        raise NotImplementedError

    cdef bint is_stale(self) except -1:
        """Return whether the step's stage has changed since it was made."""
        raise NotImplementedError

    cdef int expect(self, Py_ssize_t n_cases) except -1 nogil:
        """Get ready for so many cases."""
        return 0

    cdef int rank_block(self, Block* block, Ranks* ranks, bint is_ranked) except -1 nogil:
        """Write the rows of the block's cases. The block's arrays may be written over."""
        return 0

    cdef int score_candidates(self, const Block* block, float* scores) except -1 nogil:
        """Turn the earlier probabilities of cases that are candidates into their scores."""
        with gil:
            raise TypeError("Only a forest of odds scores candidates that are cases.")


@cython.final
cdef class ForestStep(Step):
    cdef object scorers
    cdef Scorer scorer
    cdef CountScorer proposer
    cdef int n_classes
    # The scorers are chosen anew once so many cases have come, and told how many did.
    cdef Py_ssize_t patience, n_cases

    def __init__(self, Cutter cutter, Decider decider, scorers, int width, Cutter lead):
        self.cutter, self.decider, self.scorers = cutter, decider, scorers
        self.width, self.lead, self.reranks = width, lead, True
        self.min_runner_up, self.n_classes = scorers.min_runner_up, scorers.n_classes

    def twin(self):
        self.scorers.share()
        self.patience = 0
        return ForestStep(self.cutter, self.decider.twin(), self.scorers, self.width, self.lead)

    cdef bint is_stale(self) except -1:
        return self.scorers.is_stale

    cdef int expect(self, Py_ssize_t n_cases) except -1 nogil:
        self.n_cases += n_cases
        if self.n_cases >= self.patience:
            with gil:
                self.scorer, self.patience = self.scorers.choose(self.n_cases, n_cases)
                self.proposer, self.n_cases = None, 0
        return 0

    cdef int rank_block(self, Block* block, Ranks* ranks, bint is_ranked) except -1 nogil:
        if not is_ranked:
            if self.proposer is None:
                with gil:
                    self.proposer = self.scorers.proposer()
            self.proposer.propose_block(block, ranks, self.n_classes)
            keep_undecided(block, ranks, self.min_runner_up)
        return self.scorer.rescore_block(block, ranks) if block.size else 0

    cdef int score_candidates(self, const Block* block, float* scores) except -1 nogil:
        return self.scorer.score_candidates(block, scores)


cdef void keep_undecided(Block* block, const Ranks* ranks, float min_runner_up) noexcept nogil:
    """Drop from a block the cases whose runner-up is too unlikely."""
    cdef Py_ssize_t i, n_kept = 0, n_features = block.n_features
    for i in range(block.size):
        if ranks.probs[block.positions[i] * ranks.width + 1] >= min_runner_up:
            (<Py_ssize_t*>block.positions)[n_kept] = block.positions[i]
            (<int32_t*>block.groups)[n_kept] = block.groups[i]
            memmove(
                <int32_t*>block.cases + n_kept * n_features,
                block.cases + i * n_features,
                n_features * sizeof(int32_t),
            )
            n_kept += 1
    block.size = n_kept


@cython.final
cdef class MemoryStep(Step):
    cdef object learner
    cdef Classifier classifier, shared

    def __init__(self, Cutter cutter, Decider decider, learner, Classifier classifier):
        self.cutter, self.decider = cutter, decider
        self.learner, self.classifier, self.shared = learner, classifier, learner.classifier

    def twin(self):
        own = self.learner.further_classifier()
        if own is None:
            return None
        return MemoryStep(self.cutter, self.decider.twin(), self.learner, own)

    cdef bint is_stale(self) except -1:
        return self.learner.classifier is not self.shared

    cdef int rank_block(self, Block* block, Ranks* ranks, bint is_ranked) except -1 nogil:
        cdef Py_ssize_t i, row
        cdef const int32_t* case
        for i in range(block.size):
            row = block.positions[i] * ranks.width
            case = block.cases + i * block.n_features
            self.classifier.classify(case, ranks.labels + row, ranks.probs + row, ranks.width)
            if i % BETWEEN_SIGNALS == BETWEEN_SIGNALS - 1:
                with gil:
                    PyErr_CheckSignals()
        return 0

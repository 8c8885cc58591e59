from libc.math cimport expf
from libc.stdint cimport int32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.learners.kernels.classifier cimport Ranks
from spacy_mbl.learners.trees.kernels.walk cimport BLOCK


cdef extern from *:
    """
    /* log(x) to 1e-6 for a positive normal x. Unlike logf, compilers vectorise it. */
    static inline float mbl_log(float x) {
        union { float f; int i; } bits;
        bits.f = x;
        int exponent = (bits.i - 0x3f3504f3) >> 23;  /* leaves sqrt(1/2) <= x < sqrt(2) */
        bits.i -= exponent * (1 << 23);
        float s = (bits.f - 1.0f) / (bits.f + 1.0f), s2 = s * s;
        return exponent * 0.69314718f + s * (2.0f + s2 * (0.6666f + s2 * 0.4107f));
    }
    #define mbl_tiny 1e-30f
    """
    float fast_log "mbl_log"(float x) noexcept nogil
    const float TINY "mbl_tiny"  # keeps a probability a normal number at any depth


cdef inline void share_by_softmax(float* scores, float* probs, int size) noexcept nogil:
    """Let some candidates share out their probability anew. Their scores are written over."""
    cdef float top = scores[0], total = 0, mass = 0
    cdef int k
    for k in range(1, size):
        top = max(top, scores[k])
    for k in range(size):
        scores[k] = expf(scores[k] - top)
        total += scores[k]
        mass += probs[k]
    for k in range(size):
        probs[k] = scores[k] * mass / total + TINY


cdef struct Block:
    # Up to BLOCK cases, which go down the trees together.
    const int32_t* cases  # (size, n_features)
    Py_ssize_t n_features
    const Py_ssize_t* positions  # each case's row of the ranking
    const int32_t* groups  # each case's row of the weights
    int size


cdef class Scorer:
    cdef Buffers buffers
    cdef const float[:, ::1] group_weights
    cdef const int32_t[::1] classes
    cdef float cutoff
    # The block at hand. Its candidates lie end to end: case i has those from first[i].
    cdef const int32_t* cases
    cdef Py_ssize_t n_features
    cdef const float* weights[BLOCK]  # of each case's group
    cdef int n_cases, n_candidates
    cdef int32_t first[BLOCK + 1]
    cdef int32_t* label
    cdef int32_t* owner  # the case
    cdef float* earlier  # the probability by the stage before
    cdef float* prior
    cdef float* p  # the smoothed probability at the level at hand
    cdef float* ratio
    cdef float* score
    cdef int32_t odds[BLOCK]  # of each case that is a candidate: the sum of its levels' terms

    cdef int make_room(self, const Block* block, int width) except -1 nogil
    cdef int gather(self, const Block* block, const Ranks* ranks) except -1 nogil
    cdef void emit(self, int term, const float* ratio, float* out) noexcept nogil
    cdef void score_block(self) noexcept nogil
    cdef int sum_odds(self, const Block* block) except -1 nogil
    cdef int score_candidates(self, const Block* block, float* scores) except -1 nogil
    cdef int rescore_block(self, const Block* block, Ranks* ranks) except -1 nogil

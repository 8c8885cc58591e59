from libc.stdint cimport int32_t

from .walk cimport BLOCK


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


cdef class Scorer:
    cdef public const int32_t[::1] classes
    # The block at hand. Its candidates lie end to end: case i has those from first[i].
    cdef const int32_t* cases
    cdef Py_ssize_t n_features
    cdef const float* weights[BLOCK]  # of each case's group
    cdef int width, n_cases, n_candidates
    cdef int32_t first[BLOCK + 1]
    cdef int32_t[::1] label, owner
    cdef float[::1] earlier, prior, p, ratio, score

    cdef int make_room(self, int width) except -1
    cdef void gather(
        self,
        const int32_t[:, ::1] cases,
        const int32_t[:, ::1] labels,
        const float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        Py_ssize_t start,
        float cutoff,
    ) noexcept nogil
    cdef void emit(self, int term, const float* ratio, float* out) noexcept nogil
    cdef void score_block(self) noexcept nogil

# Trees of two classes, which say whether a candidate is the right one. A level's term is what it
# adds to the log odds of that, which depends on the node alone.

from libc.math cimport sqrtf
from libc.stdint cimport int32_t

from spacy_mbl.learners.forest.kernels.scorer cimport fast_log

cdef enum:
    RIGHT = 1  # the class of a right candidate
    # Terms are summed as whole numbers of this many to 1, so that their order does not matter.
    FIXED_ONE = 1 << 14


cdef inline float within_limits(float p) noexcept nogil:
    return min(max(p, <float>1e-5), <float>(1 - 1e-5))


cdef inline float smoothed_share(
    float n_right, float total, float smoothing, float p_parent
) noexcept nogil:
    """Return a node's share of right candidates. A parent that is nearly sure weighs the more."""
    cdef float imagined = smoothing / sqrtf(min(p_parent, 1 - p_parent) + <float>0.01)
    return within_limits((n_right + imagined * p_parent) / (total + imagined))


cdef inline float odds_gain(float p, float p_parent) noexcept nogil:
    return fast_log(p * (1 - p_parent) / (p_parent * (1 - p)))


cdef inline int32_t fixed(float term) noexcept nogil:
    return <int32_t>(term * <float>FIXED_ONE)

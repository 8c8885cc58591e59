# A level's term is log(carry) for the classes that its node lacks. That is the same for all of
# them, and the softmax ignores it. What remains is a gain for each class that the node has, which
# depends on the node alone. `unseen` is the smoothing factor times the node's number of classes.

from spacy_mbl.learners.forest.kernels.scorer cimport fast_log


cdef inline float gain_of(float count, float unseen, float p_parent) noexcept nogil:
    return fast_log(1 + count / (unseen * p_parent))


cdef inline float smoothed(float count, float total, float unseen, float p_parent) noexcept nogil:
    return (count + unseen * p_parent) / (total + unseen)


cdef inline bint is_dense(int size, int n_classes) noexcept nogil:
    """Return whether a frozen node with `size` classes has a gain for every class."""
    return size > 1 and (n_classes <= 6 or (size > 4 and 16 * size > n_classes))

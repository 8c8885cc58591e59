"""Keep the greatest similarities of each query, as blocks of them come from BLAS."""

from libc.stdint cimport int32_t

cdef enum:
    RUN = 32  # so few are tested at once, in a loop that compilers vectorise


def keep_nearest(
    const float[:, ::1] similarities, int32_t first, float[:, ::1] best, int32_t[:, ::1] cases
):
    cdef Py_ssize_t n = similarities.shape[1], last = best.shape[1] - 1, query, run, start, i, at
    cdef const float* row
    cdef float least
    cdef int beaten
    if not (similarities.shape[0] == best.shape[0] == cases.shape[0] and cases.shape[1] > last >= 0):
        raise ValueError("the arrays do not fit each other")
    with nogil:
        for query in range(similarities.shape[0] if n else 0):
            row, least = &similarities[query, 0], best[query, last]
            for run in range((n + RUN - 1) // RUN):
                start = run * RUN
                if start + RUN <= n:
                    beaten = 0
                    for i in range(RUN):
                        beaten |= row[start + i] > least
                    if not beaten:
                        continue
                for i in range(start, min(start + RUN, n)):
                    if row[i] > least:
                        at = last
                        while at and best[query, at - 1] < row[i]:
                            best[query, at], cases[query, at] = best[query, at - 1], cases[query, at - 1]
                            at -= 1
                        best[query, at], cases[query, at] = row[i], first + <int32_t>i
                        least = best[query, last]

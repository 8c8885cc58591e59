"""Distances between strings of code points, as TiMBL has them."""

from libc.stdint cimport int32_t


cdef inline double edit_distance(
    const int32_t* a, int n, const int32_t* b, int m, int32_t* rows
) noexcept nogil:
    """Return Levenshtein's distance, in which a swap of neighbours after the first character costs
    1 too. `rows` has room for 3 * (m + 1) numbers."""
    cdef int32_t* above = rows
    cdef int32_t* row = rows + m + 1
    cdef int32_t* second_above = rows + 2 * (m + 1)
    cdef int i, j
    for j in range(m + 1):
        above[j] = j
    for i in range(n):
        row[0] = i + 1
        for j in range(m):
            row[j + 1] = min(above[j] + (a[i] != b[j]), above[j + 1] + 1, row[j] + 1)
            if i > 1 and j > 1 and a[i] == b[j - 1] and a[i - 1] == b[j]:
                row[j + 1] = min(row[j + 1], second_above[j - 1] + 1)
        second_above, above, row = above, row, second_above
    return above[m]


cdef inline bint occurs(const int32_t* gram, int size, const int32_t* text, int n) noexcept nogil:
    """Return whether one or two characters start at any of the first n places of a text."""
    cdef int at
    for at in range(n):
        if text[at] == gram[0] and text[at + size - 1] == gram[size - 1]:
            return True
    return False


cdef inline double dice_distance(const int32_t* a, int n, const int32_t* b, int m) noexcept nogil:
    """Return Dice's distance over the sets of bigrams or, if a string has none, of characters."""
    cdef int at, shared = 0, total = 0, size = 2 if min(n, m) > 1 else 1
    for at in range(n + 1 - size):
        if not occurs(a + at, size, a, at):
            total += 1
            shared += occurs(a + at, size, b, m + 1 - size)
    for at in range(m + 1 - size):
        total += not occurs(b + at, size, b, at)
    return 1 - 2.0 * shared / total if total else 0

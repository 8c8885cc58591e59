# cython: boundscheck=True
"""Apply edit scripts to words. It needs the GIL."""


cpdef str lower(str word):
    return word.replace("\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}", "i").lower()


cpdef str apply_edit(edit, str word):
    cdef str old_start, new_start, old_end, new_end
    old_start, new_start, old_end, new_end, whole = <tuple>edit
    if whole:
        return new_start if word == old_start else None
    if len(word) <= len(old_start) + len(old_end):
        return None
    if not (word.endswith(old_end) and word.startswith(old_start)):
        return None
    return new_start + word[len(old_start) : len(word) - len(old_end)] + new_end

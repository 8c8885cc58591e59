cdef inline bint is_invisible(Py_UCS4 point) noexcept:
    """Return whether a character only steers the layout. The joiners are not, since they spell
    words."""
    return point >= 0xAD and (
        point in "\xad\u034f\u061c\u200b\u200e\u200f\ufeff"
        or 0x202A <= point <= 0x202E
        or 0x2060 <= point <= 0x2069
    )


cdef inline bint is_point(Py_UCS4 point) noexcept:
    """Return whether a character is a mark that writers may leave out: an accent or a vowel
    point."""
    return point >= 0x300 and (
        point <= 0x36F
        or 0x483 <= point <= 0x487
        or (0x591 <= point <= 0x5C7 and point not in "\u05be\u05c0\u05c3\u05c6")
        or 0x610 <= point <= 0x61A
        or 0x64B <= point <= 0x65F
        or point in "\u0670\u0711"
        or 0x730 <= point <= 0x74A
        or 0x951 <= point <= 0x954
    )


cpdef str plain_word(str word)

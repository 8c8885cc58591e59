"""Text as a reader sees it, whatever keys typed it. It needs the GIL."""

import unicodedata

import numpy as np

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef object compose = unicodedata.normalize, is_composed = unicodedata.is_normalized
cdef object category = unicodedata.category
cdef double RARE_POINT = 0.01  # of the different words


def normalize(words):
    return [plain_word(word if type(word) is str else str(word)) for word in words]


cpdef str plain_word(str word):
    cdef Py_UCS4 point
    if PyUnicode_IS_ASCII(word):
        return word
    for point in word:
        if is_invisible(point):
            return compose("NFC", visible(word).strip() or word)
    return compose("NFC", word)


cpdef str visible(str text):
    cdef Py_UCS4 point
    if PyUnicode_IS_ASCII(text):
        return text
    return "".join([point for point in text if not is_invisible(point)])


def usual_points(words):
    cdef dict counts = {}
    cdef Py_ssize_t n_words = 0
    cdef Py_UCS4 point
    cdef str word
    for word in words:
        n_words += 1
        if not PyUnicode_IS_ASCII(word):
            for point in word:
                if is_point(point):
                    counts[point] = counts.get(point, 0) + 1
    return "".join(sorted([mark for mark, n in counts.items() if n >= RARE_POINT * n_words]))


cpdef str without_points(str word, str kept):
    cdef Py_UCS4 point
    if not lacks_any(word, kept):
        return word
    return "".join([point for point in word if not is_point(point) or point in kept])


cdef bint lacks_any(str text, str kept) except -1:
    cdef Py_UCS4 point
    for point in text:
        if is_invisible(point) or (is_point(point) and point not in kept):
            return True
    return False


def plain_text(str text, str kept):
    if PyUnicode_IS_ASCII(text) or (not lacks_any(text, kept) and is_composed("NFC", text)):
        return text, None
    cdef list letters = [], places = []
    cdef Py_ssize_t end, k, start = 0
    cdef str letter, written
    while start < len(text):
        end = end_of_letter(text, start)
        letter = written = text[start:end]
        if not PyUnicode_IS_ASCII(written):
            letter = without_points(compose("NFC", visible(written)), kept)
        for k in range(len(letter)):
            places.append(start + k if letter == written else start)
        letters.append(letter)
        if "\u200b" in written and letter[:1].isalnum() and text[end : end + 1].isalnum():
            letters.append(" ")
            places.append(end)
        start = end
    return "".join(letters), np.array([*places, len(text)], np.int32)


cdef Py_ssize_t end_of_letter(str text, Py_ssize_t start) except -1:
    """Return where a character ends, with its marks and anything invisible after it."""
    cdef Py_ssize_t end = start + 1
    cdef Py_UCS4 point
    if text[start].isspace() or is_invisible(text[start]):
        return end
    while end < len(text):
        point = text[end]
        is_jamo = 0x1160 <= point <= 0x11FF  # a Hangul vowel or final, which joins its syllable
        if not (is_invisible(point) or (point >= 0x300 and (is_jamo or category(point)[0] == "M"))):
            break
        end += 1
    return end

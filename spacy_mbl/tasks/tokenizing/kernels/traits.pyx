"""What the tokenizer makes of the text of a new piece. It needs the GIL."""

import unicodedata

from libc.stdint cimport int32_t

from spacy_mbl.text.atoms import script_of
from spacy_mbl.text.typography import STOPS, is_emoji, is_punctuation

from spacy_mbl.arrays.kernels.pointers cimport ints, width_of
from spacy_mbl.features.kernels.spelling cimport WordColumn, shape_of

cdef dict ROLES = {"Ps": OPENS_BRACKET, "Pi": OPENS_QUOTATION, "Pe": CLOSES, "Pf": CLOSES}


cdef class Kind(WordColumn):
    cpdef str value(self, str text):
        cdef str first = text[:1]
        if text.islower() and text.isalpha():
            return "x"
        if not first.isalpha():
            return "emoji" if is_emoji(first) else shape_of(text[:20])
        if first.lower() == first.upper():
            return "numeral" if first.isnumeric() else script_of(first)
        return shape_of(text[:20])


cdef int role_of(str text) except -1:
    if text.isalnum():
        return NO_ROLE
    if text in ('"', "'", "''"):
        return EITHER_QUOTE
    if not text.strip(STOPS):
        return STOP
    if not is_punctuation(text):
        return NO_ROLE
    return ROLES.get(unicodedata.category(text), OTHER_MARK) if len(text) == 1 else OTHER_MARK


def fill_traits(table, list texts):
    cdef Py_ssize_t row, width = width_of(table)
    cdef int32_t* traits = ints(table) + width - 2
    cdef Py_UCS4 first
    cdef str text
    for row in range(len(table)):
        text = texts[row]
        first = text[0]
        traits[row * width] = role_of(text)
        traits[row * width + 1] = LOWER if first.islower() else CAPITAL if first.isupper() else 0

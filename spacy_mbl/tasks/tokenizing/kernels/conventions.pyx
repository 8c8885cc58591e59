"""Finding the marks that end no token and no sentence by common convention. It needs the GIL."""

from spacy_mbl.text.addresses import DOMAIN

from spacy_mbl.text.kernels.atoms cimport BLANK_LINE, FIRST_RUN, NO_GAP, Piece, Pieces

cdef enum:
    REACH = 12  # atoms of a name or an abbreviation before its stop

cdef object domain_at = DOMAIN.match


def find_conventional(Pieces atoms, abbreviations, frozenset in_force, lowered=(), caseless=()):
    cdef list found = []
    cdef Py_ssize_t atom, first, done = 0, stretch = 0
    cdef Piece* at = atoms.at
    cdef str text = atoms.text, kind
    cdef Py_UCS4 mark
    for atom in range(1, atoms.size):
        mark = text[at[atom].start]
        if mark not in ".,)" or at[atom - 1].gap != NO_GAP or at[atom].start < done:
            continue
        first, end, kind = start_of_name(atoms, atom), at[atom].end, ""
        is_inside = at[atom].gap == NO_GAP and at[atom + 1].kind >= FIRST_RUN
        if is_inside and mark == "." and (domain := domain_at(text, at[first].start)):
            kind, end = "domain", domain.end()
            done = end
        elif is_inside and mark != ")" and is_number(atoms, atom - 1) and is_number(atoms, atom + 1):
            kind = "decimal point" if mark == "." else "decimal comma"
            first, end = atom - 1, at[atom + 1].end
        elif mark != "," and first == atom - 1 and is_list_number(atoms, first):
            kind = "list number"
        elif mark == "." and not is_inside and starts_word(atoms, first):
            with_word_before = text[at[max(first - 1, 0)].start : end]  # as in "et al."
            name = text[at[first].start : end]
            while stretch < len(caseless) and caseless[stretch][1] < end:
                stretch += 1
            is_caseless = stretch < len(caseless) and caseless[stretch][0] < end
            if name in abbreviations or with_word_before in abbreviations:
                kind = "abbreviation"
            elif is_caseless and name in lowered:
                kind = "abbreviation"
        if kind in in_force:
            found.append((kind, at[first].start, end))
    return found


cdef Py_ssize_t start_of_name(Pieces atoms, Py_ssize_t stop) except -1:
    """Return the first atom of the letters, digits, stops and hyphens that come before one."""
    cdef Py_ssize_t atom, first = stop
    for atom in range(stop - 1, max(stop - REACH, 0) - 1, -1):
        if atoms.at[atom].gap != NO_GAP:
            break
        if atoms.at[atom].kind >= FIRST_RUN:
            first = atom
        elif atom + 1 != first or atoms.text[atoms.at[atom].start] not in ".-":
            break
    return first


cdef bint starts_word(Pieces atoms, Py_ssize_t atom) except -1:
    """Return whether a space or an opening mark comes before an atom, unlike in "km/h"."""
    if not atom or atoms.at[atom - 1].gap != NO_GAP:
        return True
    return atoms.text[atoms.at[atom - 1].start] in "([{\"\u00ab\u201c\u201e\u2018"


cdef inline bint is_number(Pieces atoms, Py_ssize_t atom) except -1:
    return atoms.text[atoms.at[atom].start].isdecimal()


cdef bint is_list_number(Pieces atoms, Py_ssize_t atom) except -1:
    """Return whether up to two digits start a paragraph or an item, with a mark and a space."""
    cdef Piece* at = atoms.at + atom
    if atom and atoms.at[atom - 1].gap != BLANK_LINE:
        return False
    if at[1].gap == NO_GAP or at[1].gap == BLANK_LINE:
        return False
    return is_number(atoms, atom) and at.end - at.start <= 2

"""Finding the stretches of a text whose case says nothing about its sentences. It needs the GIL."""

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData

from spacy_mbl.text.typography import STOPS

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.text.kernels.atoms cimport BLANK_LINE, FIRST_RUN, NO_GAP, Pieces


cdef extern from "Python.h":
    Py_UCS4 Py_UNICODE_TOLOWER(Py_UCS4 point)


cdef enum:
    CAPITAL_WORDS = 3  # fewer may be an acronym, once their paragraph has had lower case
    CAPITALS_PER_STOP = 3
    LOWER_WORDS = 6  # fewer may follow an abbreviation

cdef str stops = STOPS


cdef struct Run:
    # The text up to a stop and a space, which may be a sentence.
    Py_ssize_t start, end  # in characters
    Py_ssize_t n_upper, n_lower, n_letters
    Py_ssize_t n_words  # of more than one letter
    bint starts_upper
    Py_UCS4 stop  # that ends it


def caseless_stretches(Pieces atoms):
    cdef list in_capitals = [], caseless = [], openings = []
    cdef Py_ssize_t atom = 0, paragraph = 0, n_runs = 0, n_capitals = 0
    cdef bint uses_case = False, has_case = False, has_lower = False, is_last
    cdef Py_UCS4 stop_before = 0
    cdef Run run
    while atom < atoms.size:
        atom = read_run(atoms, atom, &run)
        is_last = atoms.at[atom - 1].gap == BLANK_LINE
        paragraph = paragraph if n_runs else run.start
        has_case |= 2 * (run.n_upper + run.n_lower) > run.n_letters
        if not run.n_lower and 2 * run.n_upper > run.n_letters:
            if run.n_words >= (CAPITAL_WORDS if has_lower else 1):
                in_capitals.append((run.start, run.end))
                openings.append((run.start, run.end))
        elif run.starts_upper:
            uses_case = True
        elif not run.n_upper and run.n_words >= LOWER_WORDS and stop_before == ".":
            if 2 * run.n_lower > run.n_letters:  # and not in a script that has no case
                openings.append((run.start, run.start + 1))
        stop_before, n_runs, has_lower = run.stop, n_runs + 1, has_lower or run.n_lower
        n_capitals += run.n_upper if run.n_lower else 0
        if is_last:
            # Many capitals and few stops leave it open whether the capitals start sentences.
            uses_case |= n_capitals > CAPITALS_PER_STOP * (n_runs - 1)
            caseless += [(paragraph, run.end)] if has_case and not uses_case else openings
            openings, n_runs, n_capitals, stop_before = [], 0, 0, 0
            uses_case = has_case = has_lower = False
    return in_capitals, caseless


cdef Py_ssize_t read_run(Pieces atoms, Py_ssize_t first, Run* run) except -1:
    """Describe the run that starts at an atom, and return the atom after it."""
    cdef Py_ssize_t at, atom = first
    cdef str text = atoms.text
    cdef Py_UCS4 point
    run[0] = Run(atoms.at[first].start, 0, 0, 0, 0, 0, False, 0)
    for atom in range(first, atoms.size):
        run.end, point = atoms.at[atom].end, text[atoms.at[atom].start]
        if point.isalpha():
            if not run.n_upper + run.n_lower:
                run.starts_upper = point.isupper()
            run.n_words += run.end - atoms.at[atom].start > 1
            run.n_letters += run.end - atoms.at[atom].start
            for at in range(atoms.at[atom].start, run.end):
                point = text[at]
                run.n_lower += point.islower() and point != "\xdf"  # capitals may keep a sharp s
                run.n_upper += point.isupper()
            run.stop = 0
        elif atoms.at[atom].kind >= FIRST_RUN:
            run.stop = 0
        elif point in stops:
            run.stop = "\N{HORIZONTAL ELLIPSIS}" if run.stop else point  # several count as that
        if atoms.at[atom].gap == BLANK_LINE or (run.stop and atoms.at[atom].gap != NO_GAP):
            break
    return atom + 1


def lowered(str text, stretches, bint dotless_i):
    cdef Buffers buffers = Buffers()
    cdef Py_UCS4* points = <Py_UCS4*>buffers.reserve(NULL, len(text) + 1, sizeof(Py_UCS4))
    cdef Py_ssize_t at, start, end
    for at in range(len(text)):
        points[at] = text[at]
    for start, end in stretches:
        for at in range(max(start, 0), min(end, len(text))):
            if points[at] == "I" and dotless_i:
                points[at] = 0x131
            elif points[at] == 0x3A3 and at and text[at - 1].isalpha():
                points[at] = 0x3C3 if text[at + 1 : at + 2].isalpha() else 0x3C2  # a final sigma
            else:
                points[at] = "i" if points[at] == 0x130 else Py_UNICODE_TOLOWER(points[at])
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, points, len(text))

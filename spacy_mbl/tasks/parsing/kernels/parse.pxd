cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from spacy_mbl.arrays.kernels.buffers cimport Buffers
from spacy_mbl.decoding.kernels.dependencies cimport Arc, TreeDecoder
from spacy_mbl.learners.kernels.windows cimport FIRST, Items


cpdef enum Trait:  # of a word class, as bits
    PREDICATE = 1
    PUNCTUATION = 2
    COORDINATOR = 4
    MARKS_NEXT = 8  # it marks a later word, as a preposition does
    MARKS_EARLIER = 16
    MODIFIES_NEXT = 32  # it stands between such a marker and its word, as an article does
    MODIFIES_EARLIER = 64


cpdef enum WordColumn:
    # The columns of a word's row. These follow from its place,
    EDGE, NEAR_MARKER
    # these from the tree so far,
    RELATION, PARENT, PARENT_LEMMA, MARKER, LINK, FIRST_CHILD, LAST_CHILD, CHILDREN, FUNCTIONS
    BEFORE, AFTER, OPENER, SIZE, DEPTH
    # and these are the first of its type's. POS is also the number of those above.
    POS, LEMMA, SKETCH, MORPH, KEY_FEATURES, AGREEING


cpdef enum:
    N_AGREEING = 4
    SET_BITS = 28  # a set of classes or relations has a bit for each, and the rarest share the last
    LONGEST = 128  # words, that are parsed as one piece


cdef struct Word:
    int32_t start, end  # of its sentence
    int32_t first_arc
    int32_t group
    int32_t traits
    int32_t like_before, like_after  # the nearest words of its class; `start` - 1 or `end` if none
    int32_t n_predicates, n_marks, n_coordinators  # before it
    # The tree so far. A word with no child or no later sibling has -1.
    int32_t root, relation, first_child, next_sibling
    int32_t leftmost, rightmost  # of the words under it


@cython.final
cdef class Roles:
    cdef const uint8_t[::1] traits  # by the code of a word class
    cdef const uint32_t[::1] function_bits  # by relation; 0 if it is no function word's
    cdef int32_t n_groups


@cython.final
cdef class Parse:
    cdef Buffers buffers
    cdef TreeDecoder decoder
    cdef Roles roles
    cdef Items items  # of the words' rows
    cdef int32_t* table
    cdef int32_t* starts
    cdef Word* words  # and one more, for the end of the last word's arcs
    cdef int32_t* heads
    cdef int32_t* given
    cdef int32_t* last_of_class
    cdef Arc* arcs  # word by word; once there is a tree, a word's own arc is its first
    cdef Arc* spare
    cdef float* scores  # by arc
    cdef readonly Py_ssize_t n_words
    cdef Py_ssize_t n_arcs

    cdef int start(self, const Items* items, const int32_t* given) except -1 nogil
    cdef void describe_sentence(self, int32_t start, int32_t end) noexcept nogil
    cdef int list_arcs(self) except -1 nogil
    cdef int narrow_arcs(self, float cutoff, int width, bint makes_tree) except -1 nogil
    cdef void describe_tree(self) noexcept nogil
    cdef void link_words(self) noexcept nogil
    cdef void describe_children(self, int32_t word) noexcept nogil


cdef inline int32_t* row_at(Parse parse, int32_t word) noexcept nogil:
    return parse.table + word * parse.items.n_columns


cdef inline uint32_t bit_for(int32_t number) noexcept nogil:
    """Return the bit of a class or a relation, in a set of them. -1 has none."""
    return 0 if number < 0 else 1u << min(number, SET_BITS - 1)


cdef inline uint32_t function_bit(Roles roles, int32_t relation) noexcept nogil:
    return roles.function_bits[relation] if 0 <= relation < roles.function_bits.shape[0] else 0


cdef inline bint is_in_doubt(Parse parse, int32_t word) noexcept nogil:
    return parse.words[word + 1].first_arc - parse.words[word].first_arc > 1

cdef class WordColumn:
    cpdef str value(self, str word)


cpdef str shape_of(str word)

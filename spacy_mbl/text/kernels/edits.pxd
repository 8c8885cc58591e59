cpdef str lower(str word)
cpdef str apply_edit(edit, str word)

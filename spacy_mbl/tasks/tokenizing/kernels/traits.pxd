cdef enum:  # what a token does for the sentence around it
    NO_ROLE, OPENS_BRACKET, OPENS_QUOTATION, CLOSES, EITHER_QUOTE, STOP, OTHER_MARK

cdef enum:  # the case of a first letter, as in tokenizing.columns
    LOWER = 1
    CAPITAL = 2

cdef enum:  # what a token does for the sentence around it
    NO_ROLE, OPENS_BRACKET, OPENS_QUOTATION, CLOSES, EITHER_QUOTE, STOP, OTHER_MARK

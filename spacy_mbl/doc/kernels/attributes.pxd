cdef enum:  # the columns that every table starts with, as BASE_ATTRS in doc.records names them
    ORTH, SENT_START, SPACY, IDX, LENGTH

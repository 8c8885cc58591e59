"""The readers of lists of words: pronunciations, lemmas, spoken forms and vectors."""

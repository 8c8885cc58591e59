"""The lemmatizer."""

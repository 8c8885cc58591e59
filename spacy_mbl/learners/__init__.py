"""The learners. They know nothing of language: integer arrays in, integer arrays out."""

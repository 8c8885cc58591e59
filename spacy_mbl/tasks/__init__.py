"""Features, a core learner and a decoder for each task. Nothing here imports spaCy."""

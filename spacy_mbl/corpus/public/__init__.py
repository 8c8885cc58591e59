"""The public corpora that commands take by name."""

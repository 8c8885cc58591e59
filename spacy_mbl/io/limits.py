"""The limits of docs/limits.md, all far above real use."""

MAX_TOKEN = 10_000  # characters
MAX_LINE = 10_000_000  # characters
MAX_SENTENCE = 100_000  # words, in a corpus file
MAX_DEPTH = 1000  # of a tree
MAX_LABELS = 10_000  # of one learner
# Compressed data may grow to this size, or by this factor if that is more.
MAX_UNPACKED = 256_000_000
MAX_GROWTH = 100


def check_labels(n_labels: int) -> None:
    if n_labels > MAX_LABELS:
        raise ValueError(
            f"There are {n_labels:,} different labels, and the limit is {MAX_LABELS:,}. See "
            "whether the right column is read."
        )

"""The tree of class counts that the forests and the memory-based learners share."""

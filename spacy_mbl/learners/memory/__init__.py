"""The published memory-based learners: IGTree, nearest neighbours and their hybrids."""

"""The sections that repeat the papers' experiments."""

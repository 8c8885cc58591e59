"""The sections that measure whole pipelines."""

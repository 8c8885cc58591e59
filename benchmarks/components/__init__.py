"""The sections that measure one component each."""

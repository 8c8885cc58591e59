"""Dependency trees, by ranking each word's candidate heads."""

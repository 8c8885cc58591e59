"""Scoring a pipeline against a corpus."""

"""Marking flat, labelled spans."""

"""Giving each word one label."""

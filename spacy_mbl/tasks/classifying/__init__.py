"""Classifying rows of symbols."""

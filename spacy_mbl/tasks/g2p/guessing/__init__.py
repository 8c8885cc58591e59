"""Guessing the pronunciation of a word that no lexicon lists."""

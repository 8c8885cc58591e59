"""Turning what is written into the words that are spoken: numbers, signs and abbreviations."""

"""Giving each word its lemma."""

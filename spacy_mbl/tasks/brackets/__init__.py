"""Bracket prediction."""

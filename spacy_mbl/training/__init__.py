"""Choosing and checking what to train: configs, cross-validation, tuning and analysis."""

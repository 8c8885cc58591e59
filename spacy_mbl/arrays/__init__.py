"""Flat arrays, symbols as integers, and threads: what all kernels are written over."""

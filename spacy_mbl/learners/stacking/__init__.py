"""Stacks of learners, and the compiled plan that runs one."""

"""Whole jobs, one a file: open, recompute, check, solve, save, and write a result."""

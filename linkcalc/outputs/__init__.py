"""Whole jobs on files: open a source, and write a result in the format asked for."""

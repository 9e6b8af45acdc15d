"""Anybody's spreadsheet: reading cells and formulas, following references, patching XML."""

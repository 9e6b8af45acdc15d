"""Our workbook: what its cells hold, and drawing, reading and updating it."""

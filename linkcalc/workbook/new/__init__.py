"""Draw a new workbook."""

"""Someone else's workbook, audited by its formulas."""

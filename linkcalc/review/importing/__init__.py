"""Someone else's workbook, turned into a budget."""

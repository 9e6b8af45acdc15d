"""Read the budgets of a workbook, telling our formulas from the user's."""

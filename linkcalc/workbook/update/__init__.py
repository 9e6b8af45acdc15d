"""Bring a workbook up to date in place, closed or open in Excel."""

"""Budgets in files: TOML, CSV, and the cells of spreadsheets."""

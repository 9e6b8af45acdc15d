"""What an annex says: its prose, tables, equations and references."""

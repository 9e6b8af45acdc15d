"""The budget, its unit check, and its evaluation on numpy arrays."""

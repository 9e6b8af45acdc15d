"""The model library, by subject. Its modules declare functions, and `catalogue` finds them."""

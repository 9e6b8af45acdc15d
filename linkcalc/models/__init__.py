"""The model library. Every module here declares its functions; `catalogue` finds them."""

"""Units, decibel levels and numbers, as engineers type them."""

"""How each format writes a document."""

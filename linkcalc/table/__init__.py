"""Our budget as a table of cells or as TOML, and the shipped studies."""

"""Protection criteria and pfd masks. The values are in the TOML files, one a source."""

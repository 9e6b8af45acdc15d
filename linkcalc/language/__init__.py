"""The formula language: text in, a syntax tree out. Nothing in a formula is ever executed."""

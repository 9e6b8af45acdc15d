"""The unit check: from the text of a formula to nodes, with the functions of the language."""

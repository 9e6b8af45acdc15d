"""Review a table by its figures alone, as one must a pasted or printed one."""

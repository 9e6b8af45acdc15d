"""Live Excel workbooks: writing them, reading them back, and recomputing them in place."""

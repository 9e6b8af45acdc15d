"""Running nodes on numpy arrays, and what that says of verdicts and idle rows."""

"""The local page: a thin front end over the same jobs as the command line."""

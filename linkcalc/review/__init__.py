"""Check a budget table that was not made with linkcalc."""

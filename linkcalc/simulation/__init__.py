"""Time statistics: sample a budget's own rows over a clock, and reduce them."""

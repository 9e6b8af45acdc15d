"""Questions put to a budget: printed figures, solving, sweeps, explanations and tolerances."""

"""Ways of choosing the radii at which to ask the covering question."""

"""Can p sites cover these clients? Reductions, bounds, search and proof."""

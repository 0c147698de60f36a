"""Published figures, for comparison only. No algorithm imports this package."""

"""Published tables: their configs, the runs they need, their verdicts and their layout."""

"""`auto` for the p-median, on each client's list of the sites near it."""

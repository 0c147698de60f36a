"""Whether to believe a record."""

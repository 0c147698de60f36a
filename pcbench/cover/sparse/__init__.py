"""Covers that are too large for a matrix, kept as runs of consecutive sites."""

"""Covers that are too large for a matrix, kept as spans of consecutive sites."""

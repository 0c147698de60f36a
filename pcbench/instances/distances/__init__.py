"""Distances between clients and sites: from a matrix, from coordinates or over a network."""

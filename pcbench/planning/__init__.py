"""Choosing p, as in Shih (2005), sections 4 to 6."""

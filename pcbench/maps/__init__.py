"""A stored solution as a picture or as an assignment."""

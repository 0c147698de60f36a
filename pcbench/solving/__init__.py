"""From an algorithm's name and an instance to a checked result."""

"""The set covering problem: the fewest centers that serve every client within a radius."""

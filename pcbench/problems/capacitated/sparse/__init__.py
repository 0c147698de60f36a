"""The parts of `auto` that work on each client's list of near sites, and need no matrix."""

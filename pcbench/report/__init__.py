"""Tables, statistics and plots. Reads records; never solves."""

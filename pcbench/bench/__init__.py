"""Plan runs, execute them in worker processes, and store their records."""

"""One parser per file format. Each takes text and returns an Instance."""

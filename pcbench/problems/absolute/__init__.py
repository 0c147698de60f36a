"""The absolute p-center problem: centers may lie anywhere on an edge."""

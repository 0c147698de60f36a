"""A search and a lower bound for very large instances, on samples of the clients and sites."""

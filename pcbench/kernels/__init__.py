"""How inner loops are compiled and cached, and the sparse matrix that they share."""

"""Which sites serve a client for less than a limit, in time that follows their number."""

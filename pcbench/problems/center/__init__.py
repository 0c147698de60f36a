"""The vertex p-center problem."""

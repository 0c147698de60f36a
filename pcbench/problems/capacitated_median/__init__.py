"""The capacitated p-median problem."""

"""The capacitated p-center problem, with single or multiple allocation."""

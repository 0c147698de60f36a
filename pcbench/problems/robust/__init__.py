"""The robust p-center problem: client weights may deviate."""

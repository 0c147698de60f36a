"""The p-median problem, and the multi-median problem with several types of facility."""

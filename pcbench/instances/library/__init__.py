"""The instances that have a name: the libraries' files, their downloads, and the generators."""

"""The only code that imports OR-Tools: a sparse model in, an outcome out."""

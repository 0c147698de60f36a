"""The problems, their algorithms and their evaluators."""

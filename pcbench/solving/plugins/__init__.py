"""Users' algorithms: a Python function, an entry point, or a command in any language."""

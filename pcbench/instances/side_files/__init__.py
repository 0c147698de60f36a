"""What --sites, --open, --attributes and --positions join to an instance, by its labels."""

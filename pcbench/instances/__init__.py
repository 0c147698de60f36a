"""Instances: what they hold, and how they are read, generated and downloaded."""

"""Comparing methods: statistics, tables, plots and a page."""

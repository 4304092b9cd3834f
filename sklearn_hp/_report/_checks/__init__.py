"""Checks for what makes a table look easier or harder than it is."""

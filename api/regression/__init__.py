"""Stored results, and how to compare new ones with them."""

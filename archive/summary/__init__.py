"""Counts and indices for each site and period."""

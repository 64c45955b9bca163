"""Data types, settings, errors and plug-in lookup."""

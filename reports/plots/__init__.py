"""Figures. Only HTML and --plot load this package, and with it matplotlib."""

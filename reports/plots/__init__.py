"""Figures as PNG, SVG or PDF. Only this package loads matplotlib."""

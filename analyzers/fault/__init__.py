"""Faults, breaker operations and transformer inrush."""

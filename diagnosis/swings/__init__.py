"""Machines swinging against each other."""

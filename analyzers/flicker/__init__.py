"""Flicker severity on long records."""

"""Bytes to records, and which channel is what."""

"""Findings to text, CSV, JSON and HTML, and record export."""

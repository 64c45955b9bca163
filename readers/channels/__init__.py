"""Quantity, phase and three-phase group of each channel."""

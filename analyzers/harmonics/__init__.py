"""Harmonics and interharmonics of the steady state."""

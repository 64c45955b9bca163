"""Output of the Alternative Transients Program."""

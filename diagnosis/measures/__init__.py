"""Pure functions that each take one dimensionless measure of a transition."""

"""Power swings, loss of synchronism, and what a distance relay would have done."""

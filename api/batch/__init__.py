"""Many records in one run: in order, in parallel, and resumable."""

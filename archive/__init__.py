"""Many records to incidents and summaries."""

"""What the HTML pages embed: samples for the viewer, its scripts, the index and the ITIC plot."""

"""Options, progress and exit codes."""

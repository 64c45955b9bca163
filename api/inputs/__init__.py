"""What the commands are given: paths, lists of paths, and stored reports."""

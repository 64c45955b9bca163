"""What the commands write: files, series and figures."""

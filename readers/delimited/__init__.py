"""The one parser of numbers in text: it decides separator, decimal mark and grouping once for each file."""

"""The summary as text, CSV, JSON, HTML and Excel."""

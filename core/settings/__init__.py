"""Settings: their types, their files, and the rules that apply them to a record."""
